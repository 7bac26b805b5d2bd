"""The field record as a kind of study."""

from reliagui.studies.kind import Kind
from reliagui.studies.records.field_record.analysis import FieldRecordResult
from reliagui.studies.records.field_record.draws import FieldRecordSampler
from reliagui.studies.records.field_record.inputs import FieldRecord
from reliagui.studies.records.field_record.report import measures, report

KIND = Kind(
    "Field record",
    FieldRecord,
    FieldRecordResult,
    measures,
    report,
    {"period": "1 yr", "devices": []},
    sampler=FieldRecordSampler,
)
