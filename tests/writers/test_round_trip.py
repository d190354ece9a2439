"""What we write, we read: the same trees and lengths, with PV and chargers left out."""

from dataclasses import replace

import pytest

from app.core.cleaning import clean_networks
from app.readers import ReadLimits, ReadOptions, Upload, read_files
from app.writers.archive import zip_stream
from app.writers.formats import FILE_FORMATS
from tests.electrical.grids import PAIR, SINGLE, bushy, comb, equip
from tests.writers.exports import each_variant

TREES = [bushy(25), SINGLE, PAIR, comb(60)]


@each_variant
@pytest.mark.parametrize("name", sorted(FILE_FORMATS.keys() - {"svg"}))
def test_a_zip_reads_back(name, export):
    batch = replace(equip(TREES, pv_share=0.5, ev_share=0.5), export=export)
    upload = Upload("grids.zip", b"".join(zip_stream(name, [batch], {"seed": batch.seed})))
    reading = read_files([upload], ReadOptions(), ReadLimits())
    cleaned = clean_networks(reading.networks)
    assert [parents.tolist() for parents in cleaned.forest] == TREES
    assert reading.warnings == cleaned.warnings == []
    edges = batch.forest.parents >= 0
    assert cleaned.lengths_m[edges] == pytest.approx(batch.electrical.wired.lengths_m[edges])
