"""Running unattended: schedules, and the workers that carry out their ticks."""
