//! Processor time, which other work on the machine disturbs far less than the time that passes.

/// The seconds that `job` takes in this process and in the children that it waits for.
pub(crate) fn seconds(job: impl FnOnce()) -> f64 {
    let start = now();
    job();
    now() - start
}

#[cfg(unix)]
fn now() -> f64 {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;

    let used = |who| {
        let usage = getrusage(who).expect("a process may ask for its usage");
        (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6
    };
    used(UsageWho::RUSAGE_SELF) + used(UsageWho::RUSAGE_CHILDREN)
}

#[cfg(not(unix))]
fn now() -> f64 {
    std::time::UNIX_EPOCH.elapsed().expect("the clock is set").as_secs_f64()
}
