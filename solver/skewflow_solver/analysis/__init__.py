"""Questions that build on a solve: bottlenecks, upgrades, transfers and common cuts."""
