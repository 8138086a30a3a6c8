# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.eppm.link.captures import read_capture

VOLTS = np.random.default_rng(1).integers(-99, 99, 40) / 25
STEP = 4e-6
TIMES = -1e-4 + STEP * np.arange(len(VOLTS))
TEKTRONIX_SETTINGS = [
    "Record Length,4.000000e+01,Points",
    "Sample Interval,4.000000e-06,s",
    "Trigger Point,2.5e+01,",
    ",,",
    "Source,CH1,",
    "Yzero,0.0,",
]


def rows(pattern, times=TIMES, volts=VOLTS):
    return "".join(
        pattern.format(i=i, t=t, ms=t * 1e3, v=v, mv=v * 1e3, other=-v) + "\n"
        for i, (t, v) in enumerate(zip(times, volts, strict=True))
    )


def tektronix(pattern):
    settings = TEKTRONIX_SETTINGS + [",,"] * len(VOLTS)
    lines = rows(pattern).splitlines()
    return "".join(
        line.replace("@", each) + "\n" for each, line in zip(settings, lines, strict=False)
    )


def european(text):
    return text.replace(",", ";").replace(".", ",")


FORMS = {
    "bare": rows("{t:.6e},{v}"),
    "siglent": "Record Length,Analog:40\nSample Interval,CH1:4.0E-06\nVertical Units,CH1:V\n"
    "Vertical Scale,CH1:1.00\nHorizontal Units,us\nHorizontal Scale,0.00001\nModel Number,SDS1202\n"
    "Serial Number,123\nSoftware Version,1.3.26\nSource,CH1\nSecond,Value\n" + rows("{t:.11f},{v}"),
    "yokogawa": '"Header Size",5\n"Model Name","DLM2000"\n"SampleRate",250000.0\n"HUnit","s"\n'
    + rows(",{v}"),
    "yokogawa, with numbers alone": "BlockSize,40\nSampleRate,250000\n" + rows(",{v},"),
    "tektronix": tektronix("@,  {t:.12f},  {v:.5f},"),
    "tektronix, side by side": tektronix("@,{t:.9f},{v},,@,{t:.9f},{other}"),
    "tektronix, with a header": "Model,MSO44\nSample Interval,4e-06\n,\nTIME,CH1,,TIME,CH2\n"
    + rows("{t:.6e},{v},,{t:.6e},{other}"),
    "lecroy": "LECROYWR,1234,Waveform\nSegments,1,SegmentSize,40\nSegment,TrigTime,Since\n"
    "#1,01-Jan-2020 10:00:00,0\nTime,Ampl\n" + rows("{t:.7g},{v}"),
    "rigol, by index": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1e-04,4.0e-06\n"
    + rows("{i},{v},{other},"),
    "rigol, with no times": "CH1V,t0 =-1.0e-04, tInc = 4.000000e-06,\n" + rows("{v},,"),
    "picoscope": "Time,Channel A\n(ms),(mV)\n\n" + rows("{ms:.8f},{mv:.3f}"),
    "index and time": "nr,time,ch1\n" + rows("{i},{t:.6e},{v}"),
    "time last": "CH1,Time (s)\n" + rows("{v},{t:.6e}"),
    "rate with a prefix": "Sample Rate,250kSa/s\nCH1\n" + rows("{v},"),
    "every nth sample": "Sample Rate,1e9\nSecond,Volt\n" + rows("{t:.6e},{v}"),
    "times with too few digits": "Sample Interval,4e-6\nTIME,CH1\n" + rows("{t:.5f},{v}"),
}


def capture_of(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "scope.CSV"
    path.write_text(text, encoding=encoding)
    return read_capture(path, **options)


@pytest.mark.parametrize(
    ("name", "count", "rate", "first"),
    [
        ("rigol_DS1054Z-A", 1200, 2e9, 3.28),
        ("rigol_DS1102E-B", 600, 5e7, 4.4),
        ("rigol_DS1052E", 8192, 5e8, 1.72),
        ("keysight", 2000, 1e5, -5.5696),
        ("picoscope", 7817, 7.8125e5, -0.00045778),
    ],
)
@pytest.mark.parametrize("resave", [str, european])
def test_real_exports(data, tmp_path, resave, name, count, rate, first):
    capture = capture_of(tmp_path, resave((data / "scope" / f"{name}.csv").read_text()))
    assert (len(capture.samples), capture.sample_rate) == (count, rate)
    assert capture.samples[0] == pytest.approx(first, rel=1e-6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("resave", "encoding"),
    [(str, "utf-8"), (european, "utf-8-sig"), (lambda text: text.replace(",", "\t"), "utf-16")],
    ids=["plain", "european", "tabs"],
)
def test_other_makes(tmp_path, form, resave, encoding):
    capture = capture_of(tmp_path, resave(FORMS[form]), encoding)
    assert capture.sample_rate == 250e3
    np.testing.assert_allclose(capture.samples, VOLTS, rtol=1e-6)


@pytest.mark.parametrize(
    "form", ["tektronix, side by side", "tektronix, with a header", "rigol, by index"]
)
def test_second_channel(tmp_path, form):
    capture = capture_of(tmp_path, FORMS[form], channel=2)
    assert capture.channels == 2
    np.testing.assert_allclose(capture.samples, -VOLTS, rtol=1e-6)
    with pytest.raises(ValueError, match="no channel 3"):
        capture_of(tmp_path, FORMS[form], channel=3)


@pytest.mark.parametrize("digits", [".9e", ".6f", ".4f"])
def test_rate_of_a_long_file_with_rounded_times(tmp_path, digits):
    times = np.arange(30_000) / 44_100
    capture = capture_of(tmp_path, rows("{t:" + digits + "},{v:.2f}", times, np.sin(times * 999)))
    assert (len(capture.samples), capture.sample_rate) == (30_000, 44_100)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (np.r_[0:20, 30:50], "uneven after sample 20"),
        (np.r_[0:20, 0:20], "backwards at sample 21"),
        (np.r_[0:20, np.nan, 21:40], "sample 21 has no time"),
        (np.full(40, 2), "same time"),
    ],
)
def test_bad_times_are_refused_unless_the_rate_is_given(tmp_path, times, message):
    text = "Time (s),V\n" + rows("{t},{v}", times * STEP)
    with pytest.raises(ValueError, match=message):
        capture_of(tmp_path, text)
    np.testing.assert_allclose(capture_of(tmp_path, text, sample_rate=1e3).samples, VOLTS)


def test_one_column_has_no_rate(tmp_path):
    capture = capture_of(tmp_path, rows("{v}"))
    assert capture.sample_rate is None
    np.testing.assert_allclose(capture.samples, VOLTS)


def test_over_range_marks(tmp_path):
    capture = capture_of(tmp_path, "Time,A\n(s),(V)\n0,1\n1,∞\n2,-∞\n3,2\n")
    assert capture.samples.tolist() == [1, np.inf, -np.inf, 2]
