//! The memory limit: what the user asks for, within what the system allows.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;

use cutfree::limits::DEFAULT_MEMORY;

/// The limit in bytes, and what would raise it.
static LIMIT: OnceLock<(usize, &str)> = OnceLock::new();

const FLAG: &str = "--max-memory SIZE sets the limit";

pub(crate) fn set_limit(asked: Option<usize>) {
    // The process may take one and a half times the limit, and a group kills without warning.
    let by_group = || {
        let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
        let half = group_limit(&groups, Path::new("/sys/fs/cgroup"))? / 2;
        let remedy = "the limit is half of the cgroup's; --max-memory SIZE sets another";
        (half < DEFAULT_MEMORY).then_some((half, remedy))
    };
    let wanted = asked.map(|bytes| (bytes, FLAG)).or_else(by_group);
    let limits = [wanted.unwrap_or((DEFAULT_MEMORY, FLAG))].into_iter().chain(ceilings());
    limits.min_by_key(|&(bytes, _)| bytes).inspect(|&limit| _ = LIMIT.set(limit));
}

pub(crate) fn limit() -> usize {
    LIMIT.get().map_or(DEFAULT_MEMORY, |&(bytes, _)| bytes)
}

pub(crate) fn remedy() -> &'static str {
    LIMIT.get().map_or(FLAG, |&(_, remedy)| remedy)
}

/// Growing arrays reserve more addresses than they fill, and both of these count addresses.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn ceilings() -> impl Iterator<Item = (usize, &'static str)> {
    let resources = [
        (rlimit::Resource::AS, "the limit is at most a quarter of `ulimit -v`"),
        (rlimit::Resource::DATA, "the limit is at most a quarter of `ulimit -d`"),
    ];
    resources.into_iter().filter_map(|(resource, remedy)| {
        Some((usize::try_from(rlimit::getrlimit(resource).ok()?.0 / 4).ok()?, remedy))
    })
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn ceilings() -> impl Iterator<Item = (usize, &'static str)> {
    std::iter::empty()
}

/// The least limit of the control groups that `groups` lists and of those above them, in either
/// version's layout below `mount`.
fn group_limit(groups: &str, mount: &Path) -> Option<usize> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|controller| controller == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(root.join(group).join(file)).ok();
        Path::new(group).ancestors().filter_map(|group| read(group)?.trim().parse().ok()).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_is_held_to_the_least_limit_above_it() {
        let mount = tempfile::tempdir().unwrap();
        for (path, limit) in [
            ("a/memory.max", "3000\n"),
            ("a/b/memory.max", "max\n"),
            ("a/b/c/memory.max", "5000\n"),
            ("memory/memory.limit_in_bytes", "2000\n"),
        ] {
            let path = mount.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        let limit = |groups| group_limit(groups, mount.path());
        assert_eq!(limit("0::/a/b/c\n"), Some(3000));
        // A container sees its own group as the root.
        assert_eq!(limit("5:cpu:/a\n4:memory:/docker/1\n0::/\n"), Some(2000));
        assert_eq!(limit("0::/elsewhere\n"), None);
    }
}
