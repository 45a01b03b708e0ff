"""A planner's questions: demands, node capacities and costs."""
