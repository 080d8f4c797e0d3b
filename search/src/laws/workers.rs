//! Spreads independent jobs over threads, where there are any.

use alloc::vec::Vec;

/// The results of `work` on each job, in the order of the jobs whatever the number of threads.
#[cfg(feature = "std")]
pub fn map<J: Sync, R: Send>(threads: usize, jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    use core::sync::atomic::{AtomicUsize, Ordering};
    let next = AtomicUsize::new(0);
    let drain = || {
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&at| at < jobs.len());
        core::iter::from_fn(take).map(|at| (at, work(&jobs[at]))).collect::<Vec<_>>()
    };
    let mut done = std::thread::scope(|scope| {
        // If the system refuses a thread, the others do its work.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, drain).ok();
        let helpers: Vec<_> = (1..threads.min(jobs.len())).map_while(spawn).collect();
        let mut done = drain();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, result)| result).collect()
}

/// The results of `work` on each job.
#[cfg(not(feature = "std"))]
pub fn map<J, R>(_threads: usize, jobs: &[J], work: impl Fn(&J) -> R) -> Vec<R> {
    jobs.iter().map(work).collect()
}
