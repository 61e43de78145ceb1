import numpy as np
import pandas as pd

from stgp_core.predictor import Predictor
from stgp_core.study import Study
from tests.farms import toy_farm


def test_rows_above_cut_out_are_counted_in_a_warning(store):
    predictor = Predictor.of(Study(toy_farm(store, turbines=4)), "terrain")

    def warnings(*speeds):
        records = pd.DataFrame({"turbine": "T1", "wind_speed": speeds, "temperature": 10.0})
        return " ".join(predictor.predict(records, pd.DataFrame())[1])

    assert warnings(8, 24.9) == ""
    assert "2 rows are above the usual cut-out of 25 m/s" in warnings(8, 26, np.nan, 35, 999)
