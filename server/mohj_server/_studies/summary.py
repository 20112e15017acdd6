"""The part of a study's description that changes, kept beside its log for listing."""

from dataclasses import replace
from typing import NamedTuple

from mohj._definition import Limits
from mohj._results import Progress, StopReason
from mohj.v1._studies import StudyRecord
from mohj_server._studies.packing import pack, unpack


class Summary(NamedTuple):
    progress: Progress
    limits: Limits
    reference_points: list[list[float]]

    def packed(self) -> bytes:
        extras = {"limits": vars(self.limits), "reference_points": self.reference_points}
        return pack({**vars(self.progress), **extras})

    @staticmethod
    def unpacked(payload: bytes) -> "Summary":
        fields = unpack(payload)
        limits, references = Limits(**fields.pop("limits")), fields.pop("reference_points")
        reason = fields.pop("stop_reason")
        return Summary(
            Progress(**fields, stop_reason=reason and StopReason(reason)), limits, references
        )

    def over(self, created: StudyRecord) -> StudyRecord:
        """The study as it stands, given the study as it was created."""
        definition, references = created.definition, tuple(map(tuple, self.reference_points))
        if (self.limits, references) != (definition.limits, definition.reference_points):
            definition = replace(definition, limits=self.limits, reference_points=references)
        return replace(created, definition=definition, progress=self.progress)
