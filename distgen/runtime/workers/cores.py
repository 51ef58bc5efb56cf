"""How many cores this process may use, given its affinity and its container's limits."""

import os
from contextlib import suppress
from pathlib import Path, PurePosixPath


def usable_cores(root: Path = Path("/")) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [quota for group in _control_groups(root) if (quota := _quota(group))]
    return max(1, int(min([cores, *quotas])))


def _control_groups(root: Path) -> list[Path]:
    """The folders of our CPU control groups and of their ancestors, whose limits bind us too."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    groups = []
    for membership in memberships:
        _, controllers, name = membership.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            path = PurePosixPath(name.lstrip("/"))
            groups += [root / "sys/fs/cgroup" / controllers / level for level in (path, *path.parents)]
    return groups


def _quota(group: Path) -> float | None:
    """The cores that a control group of version 2 or 1 allows, if it has a limit."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):  # "max" and -1 both mean no limit
            quota, period = (int(word) for file in files for word in (group / file).read_text().split())
            return quota / period if quota > 0 else None
    return None
