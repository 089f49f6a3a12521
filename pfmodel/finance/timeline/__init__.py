"""The periods of a project, and how values by year or by date fall into them."""

from pfmodel.finance.timeline.building import build_timeline, timeline_on
from pfmodel.finance.timeline.periods import Timeline
from pfmodel.finance.timeline.weights import MOMENT

__all__ = ["MOMENT", "Timeline", "build_timeline", "timeline_on"]
