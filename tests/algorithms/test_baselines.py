"""The papers' methods reach what their remedies are for, and stay as printed without them."""

import json

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.io.research.catalogue import best_known
from tests.support import CASES, ROOT, needs_benchmarks

ONE_WAY = 1285.73


@pytest.mark.parametrize(("algorithm", "iterations"), [("hga", 400), ("msa", 20), ("gails", 150), ("lns", 30)])
def test_one_way_roads(algorithm, iterations):
    assert lrp.solve(lrp.read(CASES / "plans/one-way/t.json"), algorithm, iterations=iterations).cost <= 1.03 * ONE_WAY


@needs_benchmarks
@pytest.mark.parametrize(
    ("algorithm", "remedy", "iterations", "name"),
    [
        ("msa", "lean_start", 1, "100-10-3a/Z"),
        ("hga", "lean_start", 5, "100-10-3a/Z"),
        ("gcm", "vary_depots", 1, "50-5-2b/W"),
    ],
)
def test_a_remedy_finds_cheaper_depots(algorithm, remedy, iterations, name):
    instance = lrp.read(f"prodhon/{name}")
    printed, mended = (
        lrp.solve(instance, algorithm, iterations=iterations, seed=1, parameters={remedy: on}).cost
        for on in (False, True)
    )
    assert mended < 1.05 * best_known(f"prodhon/{name}") < printed


def test_a_stored_campaign_goes_on_without_the_remedy(tmp_path):
    campaign = lrp.Campaign(
        [str(ROOT / "data/example.json")], ["gcm"], iterations=1, parameters={"gcm": {"vary_depots": False}}
    )
    lrp.run_campaign(campaign, tmp_path)
    manifest = json.loads((tmp_path / "campaign.json").read_text())
    del manifest["variants"]["gcm"]["vary_depots"]
    (tmp_path / "campaign.json").write_text(json.dumps(manifest))
    rows = lrp.run_campaign(lrp.Campaign(campaign.instances, ["gcm"], seeds=2, iterations=1), tmp_path)
    assert [json.loads((tmp_path / row["file"]).read_text())["run"]["parameters"]["vary_depots"] for row in rows] == [
        False
    ] * 2
