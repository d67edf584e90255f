"""From a result and what is published to a plan. Only the planner reads the database."""
