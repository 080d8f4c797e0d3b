//! Reachability, by which causes are kept from forming a circle.

use alloc::vec;
use alloc::vec::Vec;

/// Which of `count` nodes can be reached from `starts`.
pub fn reached<I: Iterator<Item = usize>>(
    starts: &[usize],
    successors: impl Fn(usize) -> I,
    count: usize,
) -> Vec<bool> {
    let (mut seen, mut open) = (vec![false; count], starts.to_vec());
    while let Some(node) = open.pop() {
        if !core::mem::replace(&mut seen[node], true) {
            open.extend(successors(node));
        }
    }
    seen
}
