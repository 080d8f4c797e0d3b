//! Builds a valid theory directly, as the paper's completeness theorem does, so that there is always
//! an answer for the search to improve on.
//!
//! Each subject's readings become a path of unseen objects that carry values and end in a cycle. A
//! subject whose readings, from some step on, are those of an existing path joins that path.

mod clock;
mod lasso;

use crate::rank::guess::Guess;
use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::Set;
use crate::theory::builder::Builder;
use crate::theory::draft::Draft;
use crate::theory::space::{Predicate, Space};
use crate::theory::tracks::{GAP, tabulate};
use crate::tuning::ATOM;
use crate::tuning::plan::*;
use apperception_core::Statement::{self, Initially};
use apperception_core::{Atom, ObjectId, PredicateId, Task};
use lasso::{Lasso, Track};

#[derive(Clone, Copy)]
pub(crate) struct Method {
    /// Where it can, use unseen sensors that pass readings along, rather than a ring with pointers.
    pub relay: bool,
    /// Overrule odd readings, if the task tolerates misses.
    pub denoises: bool,
    /// Stand still after the last reading. Paths that end in cycles predict better, but cycles of
    /// coprime lengths make a trace too long to check.
    pub halts: bool,
}

/// The methods in the order in which they are tried. The one that halts is only for when those before it fail.
pub(crate) const CONSTRUCTIONS: [Method; 5] = [
    Method { relay: true, denoises: false, halts: false },
    Method { relay: false, denoises: false, halts: false },
    Method { relay: false, denoises: false, halts: true },
    Method { relay: true, denoises: true, halts: false },
    Method { relay: false, denoises: true, halts: false },
];

/// The paths of one family in one episode.
struct Graph<'a> {
    next: List<'a, u16>,
    values: &'a mut [u16],
    /// Each subject's first node.
    entries: List<'a, u16>,
    width: usize,
}

impl Graph<'_> {
    /// Whether the path from `node` agrees with the track from `step` on.
    fn continues(&self, mut node: usize, track: &Track<'_>, step: usize, steps: usize) -> bool {
        (step..steps).all(|step| {
            let values = &self.values[node * self.width..][..self.width];
            node = self.next[node].into();
            track.row(step).iter().zip(values).all(|(read, value)| *read == GAP || read == value)
        })
    }

    /// `subject_node` is the node that must come first, if subjects are nodes themselves.
    fn add(
        &mut self,
        track: &Track<'_>,
        subject_node: Option<usize>,
        halts: bool,
    ) -> Result<(), Full> {
        let standing = Some(Lasso { lead: track.steps() - 1, period: 1 }).filter(|_| halts);
        let lasso = standing.or_else(|| track.fit(self.next.capacity())).ok_or(Full)?;
        let (size, steps) = (lasso.lead + lasso.period, track.steps());
        // Trying every place to join is cubic, so only the early steps of a long track are tried.
        let joined = (usize::from(subject_node.is_some())..size.min(32)).find_map(|step| {
            let mut finished = (0..self.next.len()).filter(|&node| self.next[node] != GAP);
            finished.find(|&node| self.continues(node, track, step, steps)).map(|node| (step, node))
        });
        let first_new = self.next.len();
        let node_at = |step: usize| match subject_node {
            Some(subject_node) => {
                if step == 0 {
                    subject_node
                } else {
                    first_new + step - 1
                }
            }
            None => first_new + step,
        };
        let (length, onward) = joined.unwrap_or((size, node_at(lasso.lead)));
        self.entries.push(if length == 0 { onward } else { node_at(0) } as u16)?;
        for step in 0..length {
            let node = node_at(step);
            if node == self.next.len() {
                self.next.push(GAP)?;
            }
            self.next[node] = if step + 1 == length { onward } else { node_at(step + 1) } as u16;
            for column in 0..self.width {
                // A value that nothing shows is taken from the nearest step that shows one.
                let mut nearby = (0..=step).rev().chain(step + 1..size);
                self.values[node * self.width + column] =
                    nearby.find_map(|at| track.value_at(lasso, at, column)).unwrap_or(0);
            }
        }
        Ok(())
    }
}

pub(crate) struct Constructor<'c, 'a> {
    pub task: &'c Task<'c>,
    /// The signature of the draft that is to be completed.
    pub space: &'c Space<'a>,
    pub scratch: &'c mut [u64],
    pub guesses: &'c [Guess],
    pub most_nodes: usize,
    pub method: Method,
    /// The price of overruling a reading, if the method may.
    pub miss_price: Option<i64>,
    pub halt: &'c dyn Fn() -> bool,
}

/// The predicates that serve one family.
#[derive(Clone, Copy, Default)]
struct Wiring {
    nodes: u16,
    next: PredicateId,
    /// The pointer and the table, unless the family relays.
    ring: Option<[PredicateId; 2]>,
}

impl Constructor<'_, '_> {
    /// Unseen subjects would need values for any other family about them.
    fn relays(&self, family: usize) -> bool {
        let (space, subject) = (self.space, self.space.subject_type(family));
        let covers = |other: usize| {
            let shape = space.shape(other);
            let pairs = shape.is(Predicate::BINARY) && !space.families[other].is_unique();
            (other != family && shape.types[0] == subject)
                || (pairs && shape.types.contains(&subject))
        };
        self.method.relay && !Set::below(space.families.len()).any(covers)
    }

    fn graph(&mut self, family: usize, episode: u16) -> Result<Graph<'_>, Full> {
        let (shape, relays) = (self.space.families[family], self.relays(family));
        let subjects = usize::from(self.space.shape(family).rows);
        let (width, steps) = (shape.variables() / subjects, self.task.steps(episode).len());
        let (most, available) = (self.most_nodes + subjects, self.scratch.len());
        let mut arena = Arena::new(self.scratch);
        let mut graph = Graph {
            next: arena.list(most),
            values: arena.table(most * width),
            entries: arena.list(subjects),
            width,
        };
        let (tracks, tally): (&mut [u16], &mut [u16]) =
            (arena.table(shape.variables().saturating_mul(steps)), arena.table(shape.values()));
        if arena.asked > available || width == 0 || shape.values == 0 {
            return Err(Full);
        }
        tabulate(self.task, self.space, family, episode, tracks);
        graph.next.refill(if relays { subjects } else { 0 }, GAP)?;
        for (subject, values) in tracks.chunks_exact_mut(steps * width).enumerate() {
            if (self.halt)() {
                return Err(Full);
            }
            let mut track = Track { values, width };
            if let Some(miss_price) = self.miss_price {
                track.denoise(MOST_NOISY_PERIOD.min(self.most_nodes), 2 * ATOM, miss_price, tally);
            }
            // A cycle says nothing of the gaps before it, and a long one may fit by chance.
            let repeats_from =
                track.fit(most.min(2 * track.steps() / 3)).map_or(steps, |lasso| lasso.lead);
            let applies = |guess: &&Guess| {
                (guess.episode, guess.family.into(), guess.variable.into())
                    == (episode, family, subject)
                    && (guess.step as usize) < repeats_from
            };
            for guess in self.guesses.iter().filter(applies) {
                track.values[guess.step as usize] = guess.value;
            }
            graph.add(&track, relays.then_some(subject), self.method.halts)?;
        }
        Ok(graph)
    }

    /// Completes `draft`, apart from any links that spatial unity still needs.
    pub fn build(&mut self, draft: &mut Draft<'_>) -> Result<(), Full> {
        let space = self.space;
        let mut wirings = heapless::Vec::<Wiring, { Set::CAPACITY }>::new();
        let is_unary = |&family: &usize| !space.shape(family).is(Predicate::BINARY);
        let clocked: Set = space.sensed.filter(|_| self.method.halts).filter(is_unary).collect();
        let clock = self.declare_clock(clocked, draft)?;
        for family in space.sensed - clocked {
            let mut nodes = 0;
            for episode in 0..self.task.episodes() {
                nodes = nodes.max(self.graph(family, episode)?.next.len());
            }
            let (subject, mut builder) = (space.subject_type(family), Builder::new(draft));
            let mut wiring = Wiring { nodes: nodes as u16, ..Wiring::default() };
            if self.relays(family) {
                builder.objects(subject, nodes - space.objects(subject))?;
                wiring.next = builder.relation(subject, subject)?;
                builder.relay(space, family, wiring.next)?;
            } else {
                let type_id = builder.new_type(nodes)?;
                wiring.next = builder.relation(type_id, type_id)?;
                let [pointer, table] = *wiring.ring.insert([
                    builder.relation(subject, type_id)?,
                    builder.table(space, family, type_id)?,
                ]);
                builder.advance(pointer, wiring.next)?;
                builder.read_out(space, family, pointer, table)?;
            }
            wirings.push(wiring).map_err(|_| Full)?;
        }
        for episode in 0..self.task.episodes() {
            self.start_clock(&clock, episode, draft)?;
            for (family, wiring) in (space.sensed - clocked).zip(&wirings) {
                write_starts(&self.graph(family, episode)?, space, family, wiring, episode, draft)?;
            }
        }
        Ok(())
    }
}

fn write_starts(
    graph: &Graph<'_>,
    space: &Space<'_>,
    family: usize,
    wiring: &Wiring,
    episode: u16,
    draft: &mut Draft<'_>,
) -> Result<(), Full> {
    let mut push = |atom: Atom| draft.push(Initially(episode, atom));
    for node in 0..wiring.nodes {
        // Objects that this episode has no use for copy its first.
        let model = if usize::from(node) < graph.next.len() { node.into() } else { 0 };
        push(wiring.next.between(ObjectId(node), ObjectId(graph.next[model])))?;
        for column in 0..graph.width {
            let value = graph.values[model * graph.width + column];
            let mut atom =
                Atom { first: ObjectId(node), ..space.atom(family, column, value.into()) };
            if let Some([_, table]) = wiring.ring {
                atom.predicate = PredicateId(
                    table.0 + if space.families[family].is_unique() { 0 } else { value },
                );
            }
            push(atom)?;
        }
    }
    let Some([pointer, _]) = wiring.ring else { return Ok(()) };
    graph
        .entries
        .iter()
        .zip(0..)
        .try_for_each(|(&node, subject)| push(pointer.between(ObjectId(subject), ObjectId(node))))
}

/// Ties every object of type `type_id` to the theory's first object. The initial conditions must be last.
pub(crate) fn link_to_hub(draft: &mut Draft<'_>, type_id: u8, episodes: u16) -> Result<(), Full> {
    // A construction may have more families than a `Space` holds, so the objects are counted here.
    let declared = |statement: &Statement| match *statement {
        Statement::Objects(id, count @ 1..) => Some((id.0 as u8, usize::from(count))),
        _ => None,
    };
    let hub = draft.iter().filter_map(declared).map(|(id, _)| id).min().ok_or(Full)?;
    let count: usize = draft
        .iter()
        .filter_map(declared)
        .filter(|&(id, _)| id == type_id)
        .map(|(_, count)| count)
        .sum();
    let starts = draft
        .iter()
        .position(|statement| matches!(statement, Initially(..)))
        .unwrap_or(draft.len());
    let link = Builder::new(draft).relation(type_id, hub)?;
    draft[starts..].rotate_right(2);
    for episode in 0..episodes {
        let objects = 0..count as u16;
        draft.extend(
            objects.map(|object| Initially(episode, link.between(ObjectId(object), ObjectId(0)))),
        )?;
        // Each episode's new atoms move back to just after its old ones.
        let later =
            |statement: &Statement| matches!(statement, Initially(other, _) if *other > episode);
        if let Some(at) = draft.iter().position(later) {
            draft[at..].rotate_right(count);
        }
    }
    Ok(())
}
