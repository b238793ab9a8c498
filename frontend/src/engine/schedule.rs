//! Checking many theorems at once. No verdict depends on which thread reaches it, or when.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dolp_tactics::Settings;

use super::Stated;
use crate::STACK_SIZE;

/// Gives each theorem its verdict on `jobs` threads, by default one for each core, and calls `done` with it.
pub(crate) fn check_all(
    theorems: &[Arc<Stated>],
    settings: &Settings,
    jobs: Option<NonZero<usize>>,
    done: impl Fn(&Stated) + Sync,
) {
    // Theorems are taken in order, so what a proof uses is done or under way.
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(theorem) = theorems.get(next.fetch_add(1, Ordering::Relaxed)) {
            theorem.verdict(settings);
            done(theorem);
        }
    };
    let open = theorems.iter().filter(|theorem| theorem.known_verdict().is_none()).count();
    let cores = || std::thread::available_parallelism().ok();
    let helpers = if open > 1 { jobs.or_else(cores).map_or(1, NonZero::get).min(open) - 1 } else { 0 };
    let pool =
        (helpers > 0).then(|| rayon::ThreadPoolBuilder::new().num_threads(helpers).stack_size(STACK_SIZE).build());
    match pool {
        Some(Ok(pool)) => pool.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, _| work());
            work();
        }),
        // If the system grants no threads, this one does it all.
        _ => work(),
    }
}
