"""The types of a selection say what its serializers take and what its records hold."""

from dataclasses import fields

import pytest

from analysis.selection import duty_serializers, records, serializers
from rvselect.mechanics.selection import Duty, answer
from rvselect.mechanics.selection.mechanism import MechanismFigures
from rvselect.wording.selection import headroom


@pytest.mark.parametrize(
    ("typed", "serializer"),
    [
        (records.RequestData, serializers.SelectionSerializer),
        (records.HeadroomRequestData, serializers.HeadroomSerializer),
        (records.MixDutyData, serializers.MixPartSerializer),
        (records.MotorData, serializers.MotorSerializer),
        (records.MotorSearchData, serializers.MotorSearchSerializer),
        (records.FiltersData, serializers.FiltersSerializer),
        (records.EmergencyStopData, serializers.EmergencyStopSerializer),
        (records.ExternalLoadData, serializers.ExternalLoadSerializer),
        (records.SegmentData, duty_serializers.SegmentSerializer),
        (records.MechanismData, duty_serializers.MechanismSerializer),
        (records.BodyData, duty_serializers.BodySerializer),
        (records.MoveData, duty_serializers.MoveSerializer),
    ],
)
def test_a_requests_type_has_its_serializers_fields(typed, serializer):
    assert typed.__annotations__.keys() == set(serializer().fields)


@pytest.mark.parametrize(
    ("typed", "record", "added"),
    [
        (records.AnswerData, answer.Answer, {"mechanism", "trace", "mix", "motors", "file_name"}),
        (records.CandidateData, answer.Candidate, set()),
        (records.DriveData, answer.Drive, set()),
        (records.RatioOptionData, answer.RatioOption, set()),
        (records.DutyData, Duty, set()),
        (records.MechanismFiguresData, MechanismFigures, set()),
        (records.HeadroomData, headroom.Headroom, {"axis"}),
        (records.BodyHeadroomData, headroom.BodyHeadroom, set()),
    ],
)
def test_an_answers_type_has_its_records_fields(typed, record, added):
    assert typed.__annotations__.keys() == {field.name for field in fields(record)} | added
