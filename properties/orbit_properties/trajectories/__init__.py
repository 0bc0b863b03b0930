"""Reading trajectories, and no more: `formats` use `tables`, and both use `parsing`."""

from orbit_properties.trajectories.model import TrajectoryError

__all__ = ["TrajectoryError"]
