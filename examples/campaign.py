"""Compares a search of your own with the papers' methods, and writes the tables and tests to a folder."""

from pathlib import Path

from genetic import memetic

import lrpspd_gpu as lrp

if __name__ == "__main__":
    campaign = lrp.Campaign(["example"], [memetic, "hga", "msa", "gails", "gcm"], seeds=2, time_limit=0.5)
    for run in lrp.run_campaign(campaign, "comparison"):
        print(run["algorithm"], run["seed"], run["cost"])
    print("The statistics are in", *sorted(Path("comparison").glob("*.md")))
