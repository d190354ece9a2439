import pytest

from tests.calls import post


def test_the_danish_reference_values(api):
    """From the paper's printed parameters, by an independent method."""
    found = post(api, "/moments", distribution_up_to=1000, covariance=True, generations=4)
    reference = {
        "vertices": (37.083101, 1772.70396),
        "consumers": (26.179775, 909.15033),
        "height": (4.828274, 11.857742),
    }
    for name, values in reference.items():
        assert (found[name]["mean"], found[name]["variance"]) == pytest.approx(values, rel=2e-7)
    laws = {
        "vertices": [0.0750660, 0, 0.0288419, 0.0356242, 5.856958e-3, 2.006433e-4],
        "consumers": [0.0750660, 0.0288419, 0.0454392, 0.0467954, 4.935238e-3, 4.777188e-5],
    }
    for name, values in laws.items():
        law = found["distribution"][name]
        assert [law[k] for k in (1, 2, 3, 4, 50, 200)] == pytest.approx(values, rel=2e-6)
    assert 5e-13 < found["distribution"]["vertices"][1000] < 2e-12
    root = found["generations"][0]["offspring"]
    assert root["family"] == "poisson_zero"
    assert root["parameters"] == pytest.approx({"p": 0.075066, "lambda": 2.259763}, abs=1e-6)
    assert found["covariance"]["vertices"][2][2] == pytest.approx(18.947, abs=1e-3)
    assert (found["method"], found["warnings"]) == ("exact", [])


def test_what_is_not_asked_for_is_left_out(api):
    found = post(api, "/moments", generations=2)
    assert len(found["generations"]) == 2
    assert not {"covariance", "distribution"} & set(found)


def test_simulated_moments_say_so_and_repeat(api):
    found = post(api, "/moments", model="france-lv")
    assert found["method"] == "simulation"
    assert found["vertices"]["mean_std_error"] > 0
    assert post(api, "/moments", model="france-lv") == found


def test_an_infinite_value_is_null(api):
    model = {
        "offspring": ["negative_binomial"],
        "mean": {"form": "constant", "params": [0.5]},
        "variance": {"form": "exponential", "params": [0.1, 3]},
    }
    found = post(api, "/moments", model=model, generations=1000, covariance=True)
    assert found["vertices"]["variance"] is None
    assert found["generations"][0]["offspring"]["parameters"]["r"] is None
