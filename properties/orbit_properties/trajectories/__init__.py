"""Reading trajectory files, and comparing them with the exact motion."""

from orbit_properties.trajectories.auditing import audit
from orbit_properties.trajectories.model import TrajectoryError

__all__ = ["TrajectoryError", "audit"]
