"""What each planning model declares agrees with the settings and the warehouse's schema."""

import duckdb
import numpy as np
import pytest

from fieldrel.analysis.planning.registry import MODELS
from fieldrel.analysis.planning.rows import tables_of
from fieldrel.analysis.registry import ANALYSES
from fieldrel.schema.tables import TABLES
from fieldrel.study.planning.file import PlanningFile


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_a_model_that_is_asked_nothing_gives_empty_tables_of_the_schemas_types(model, tmp_path):
    assert set(model.sections) <= PlanningFile.model_fields.keys()
    frames = model.compute(PlanningFile(), None)
    for table in model.tables:
        frames[table.name].write_parquet(tmp_path / "staged.parquet")
        staged = duckdb.read_parquet(str(tmp_path / "staged.parquet"))
        expected = [(column.name, column.sql_type) for column in TABLES[table.name].columns]
        assert list(zip(staged.columns, map(str, staged.types), strict=True)) == expected
        assert frames[table.name].is_empty()


def test_a_study_runs_every_model():
    declared = {table.name for model in MODELS for table in model.tables}
    assert declared <= {table for analysis in ANALYSES for table in analysis.tables}


def test_what_is_missing_or_not_finite_is_null():
    rows = [{"mean_hours": np.inf, "within_limit": np.True_}, {"mean_hours": np.nan}, {"mtbf": 5}]
    table = tables_of(["restoration"], [{"restoration": rows}])["restoration"]
    expected = [(None, True, None), (None, None, None), (None, None, 5.0)]
    assert table.select("mean_hours", "within_limit", "mtbf").rows() == expected


def test_a_misspelt_column_is_refused():
    with pytest.raises(KeyError, match="has no column mean_hour"):
        tables_of(["restoration"], [{"restoration": [{"mean_hour": 1.0}]}])
