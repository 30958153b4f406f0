//! How close the process is to running out of memory. Only Linux says, in `/proc`; elsewhere no limit
//! is known.

use std::{fs, path::Path};

/// A table that doubles needs its old and its new space at once, and the stacks take their share of
/// the addresses too. So only this many percent of them can be filled safely.
const SAFE_PERCENT_OF_ADDRESSES: u64 = 60;
const SAFE_PERCENT_OF_MEMORY: u64 = 90;
/// With fewer addresses left, the allocator cannot reserve another arena.
const FEWEST_FREE_ADDRESSES: u64 = 128 << 20;

/// What the process takes, in bytes.
#[derive(Clone, Copy)]
pub(crate) struct Usage {
    pub(crate) resident: u64,
    addresses: u64,
}

impl Usage {
    pub(crate) fn now() -> Option<Self> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        Some(Self { resident: bytes(&status, "VmRSS:")?, addresses: bytes(&status, "VmSize:")? })
    }

    pub(crate) fn nears_address_limit(self, limit: u64) -> bool {
        // Addresses are reserved far ahead of their use, so their running low says little by itself.
        let has_few_left = limit.saturating_sub(self.addresses) < FEWEST_FREE_ADDRESSES;
        self.resident > limit / 100 * SAFE_PERCENT_OF_ADDRESSES
            || has_few_left && self.resident > limit / 3
    }

    /// Whether the process has taken nearly all that the machine, or its container, could give it.
    pub(crate) fn nears_physical_limit(self, container_limit: Option<u64>) -> bool {
        let machine_limit = available().map(|available| available + self.resident);
        let mut limits = machine_limit.into_iter().chain(container_limit);
        limits.any(|limit| self.resident > limit / 100 * SAFE_PERCENT_OF_MEMORY)
    }
}

/// What `ulimit -v` sets, in bytes.
pub(crate) fn address_limit() -> Option<u64> {
    number(&fs::read_to_string("/proc/self/limits").ok()?, "Max address space")
}

/// The least limit of the process's control group and those above it, in bytes.
pub(crate) fn container_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let group = groups.lines().find_map(|line| line.strip_prefix("0::/"))?;
    let limit_of = |group: &Path| {
        let file = Path::new("/sys/fs/cgroup").join(group).join("memory.max");
        fs::read_to_string(file).ok()?.trim().parse().ok()
    };
    Path::new(group).ancestors().filter_map(limit_of).min()
}

fn available() -> Option<u64> {
    let table = fs::read_to_string("/proc/meminfo").ok()?;
    Some(bytes(&table, "MemAvailable:")? + bytes(&table, "SwapFree:").unwrap_or(0))
}

fn bytes(table: &str, row: &str) -> Option<u64> {
    number(table, row).map(|kibibytes| kibibytes * 1024)
}

fn number(table: &str, row: &str) -> Option<u64> {
    let cells = table.lines().find_map(|line| line.strip_prefix(row))?;
    cells.split_whitespace().next()?.parse().ok()
}
