"""The installed wheel, beside bilby. scripts/test-wheel.sh runs this."""

import json
import multiprocessing
import os
import pickle
import re
import subprocess
import sys
import time
import warnings
from pathlib import Path

import bilby
import golum_native as golum
import nbclient
import nbformat
import numpy as np
import pytest
from golum_native.likelihood import PairLikelihood

DATA = Path(os.environ["GOLUM_DATA"])
EXAMPLES = Path(__file__).parents[2] / "examples"
EVENTS = [DATA / "events" / f"{name}.yaml" for name in ("GW170104", "GW170814")]
QUICK = {"samples": 2000, "direction": "reverse", "refine": "never", "odds": False, "report": False}
PEAK = {"relative_magnification": 0.39, "delta_t": 19181924.9444, "delta_n": 1}


@pytest.fixture(scope="module")
def real_pair():
    stages = []
    return golum.pair(*EVENTS, progress=lambda *told: stages.append(told), **QUICK), stages


def test_a_pair_has_the_reference_value_its_samples_and_its_progress(real_pair):
    result, stages = real_pair
    assert result["log_coherence_ratio"] == pytest.approx(12.23, abs=0.3)
    assert result.samples["relative_magnification"].median() == pytest.approx(0.384, abs=0.03)
    assert np.array_equal(result.to_bilby().posterior["delta_t"], result.samples["delta_t"])
    assert stages and all(isinstance(stage, str) and 0 <= done <= total for stage, done, total in stages)
    assert "ln C = 12." in repr(result)
    with pytest.raises(golum.GolumError, match="no pairs.csv"):
        _ = result.pairs


def test_bilby_results_in_memory_give_what_their_files_do():
    files = [DATA / "results" / f"{event.stem}_result.hdf5" for event in EVENTS]
    results = [bilby.read_in_result(file) for file in files]
    before = [result.outdir for result in results]
    flags = {**QUICK, "samples": 500, "strain_dir": DATA / "gwtc1"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", golum.GolumWarning)
        given, read = golum.pair(*results, **flags), golum.pair(*files, **flags)
    assert given["log_coherence_ratio"] == pytest.approx(read["log_coherence_ratio"], abs=1e-3)
    assert [result.outdir for result in results] == before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: golum.pair("none.yaml", EVENTS[1]), "^none.yaml: cannot read the file"),
        (lambda: golum.pair(*EVENTS, sample=3), "Unknown argument: sample"),
        (lambda: golum.pair(*EVENTS, samples=-3), "for samples, received -3"),
        (lambda: golum.pair(*EVENTS, prior={"chirp_mass": "os.system('x')"}), "chirp_mass"),
        (lambda: golum.check({"trigger_time": "noon"}), "trigger_time"),
        (lambda: golum.check(7), "received int"),
        (lambda: golum.catalog(*EVENTS, scheduler="slurm"), "^out: "),
        (lambda: PairLikelihood("none.yaml", EVENTS[1]), "^none.yaml"),
    ],
)
def test_bad_input_raises_with_the_message(call, message):
    with pytest.raises(golum.InputError, match=message):
        call()


def test_an_interrupt_ends_the_command_and_frees_its_folder(tmp_path):
    def interrupt(*_):
        began.append(time.monotonic())
        raise KeyboardInterrupt

    began = []
    with pytest.raises(KeyboardInterrupt):
        golum.infer(EVENTS[0], target_ess=1_000_000, out=tmp_path / "endless", progress=interrupt)
    assert time.monotonic() - began[0] < 10
    assert subprocess.run(["pgrep", "-f", str(tmp_path / "endless")], check=False).returncode == 1
    assert not (tmp_path / "endless" / "summary.json").exists()


def test_a_catalogue_keeps_its_table_when_an_event_is_left_out():
    prior = bilby.core.prior.PriorDict({"relative_magnification": bilby.core.prior.Uniform(0.1, 10)})
    with pytest.warns(golum.GolumWarning, match="none.yaml"):
        result = golum.catalog(*EVENTS, "none.yaml", prior=prior, odds=False, report=False)
    assert result.pairs[["event_1", "event_2"]].to_numpy().tolist() == [["GW170104", "GW170814"]]
    assert result.pairs["log_coherence_ratio"][0] == pytest.approx(12.23 + np.log(49.9 / 9.9), abs=0.3)


def test_many_events_have_an_index_and_a_failure_keeps_its_warnings():
    data = golum.simulate(EXAMPLES / "lensed-pair.yaml", detectors=["H1"], sampling_frequency=512)
    with pytest.warns(golum.GolumWarning, match="not-converged"):
        assert golum.infer(data, max_evaluations=1000).page().path.name == "events.html"
    bare = {"result": DATA / "results" / "GW170814_result.hdf5", "strain_directory": DATA / "gwtc1", "duration": 8}
    with pytest.warns(golum.GolumWarning, match="^(?!Warning)"), pytest.raises(golum.InputError):
        golum.check(bare)


def at_peak(likelihood):
    return likelihood.log_likelihood_ratio(PEAK)


def test_the_likelihood_is_the_librarys_in_any_process_and_outlives_a_bad_point():
    likelihood = PairLikelihood(*EVENTS, samples=2000)
    node, script = golum._process.command_line()
    code = (
        f"require({json.dumps(str(Path(script).parents[1]))}).pairLikelihood(...process.argv.slice(1), {{samples: 2000}})"
        f".then((own) => console.log(own.at({json.dumps(PEAK)})))"
    )
    expected = float(subprocess.check_output([node, "-e", code, *EVENTS]))
    assert at_peak(likelihood) == expected > 100
    with pytest.raises(golum.InputError, match="delta_t"):
        likelihood.log_likelihood_ratio({**PEAK, "delta_t": 0})
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(at_peak, [pickle.loads(pickle.dumps(likelihood))]) == [expected]
    noise = bilby.read_in_result(DATA / "results" / "GW170814_result.hdf5").log_noise_evidence
    assert likelihood.log_likelihood(PEAK) == pytest.approx(expected + noise, abs=0.05)


def test_the_originals_script_finds_the_pair(tmp_path):
    words = [sys.executable, EXAMPLES / "golum_script.py", *EVENTS, "100"]
    lines = subprocess.check_output(words, cwd=tmp_path, text=True, stderr=subprocess.DEVNULL).splitlines()
    evidence, magnification = (float(line.split()[3]) for line in lines[-3:-1])
    # Nine in ten draws of 2,000 samples give ln C from 10.4 to 12.4, and ln B of GW170814 is 99.76.
    assert 9 < evidence - 99.76 < 13.5
    assert 0.25 < magnification < 0.55


def test_the_manuals_examples_run(tmp_path):
    for event in EVENTS:
        (tmp_path / event.name).symlink_to(event)
    manual = (EXAMPLES.parent / "docs" / "python.md").read_text()
    code = "".join(re.findall(r"^```python\n(.*?)^```", manual, re.DOTALL | re.MULTILINE))
    pair, point = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).splitlines()
    assert float(pair.split()[0]) == pytest.approx(12.23, abs=0.2)
    assert float(point) > 100


def test_the_notebook_goes_from_strain_to_a_verdict(tmp_path):
    notebook = nbformat.read(EXAMPLES / "strain-to-verdict.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = json.dumps([cell.get("outputs") for cell in notebook.cells])
    assert all(part in outputs for part in ("Sampling sima", "lensed by a galaxy", "<iframe"))
