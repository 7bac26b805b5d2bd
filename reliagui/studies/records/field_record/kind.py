"""The field record as a kind of study."""

from reliagui.studies.base import Kind
from reliagui.studies.records.field_record.analysis import RecordResult
from reliagui.studies.records.field_record.draws import RecordSampler
from reliagui.studies.records.field_record.inputs import FieldRecord
from reliagui.studies.records.field_record.report import measures, report

KIND = Kind(
    "Field record",
    FieldRecord,
    RecordResult,
    measures,
    report,
    {"period": "1 yr", "devices": []},
    sampler=RecordSampler,
)
