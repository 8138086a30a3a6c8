# SPDX-License-Identifier: GPL-3.0-or-later
import re
import warnings

import numpy as np
import pytest
from gnuradio.eppm.link.captures import open_recording, read_capture
from hypothesis import given
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("error")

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
        pattern.format(
            i=i, t=t, j=i + 37, us=f"{t * 1e6 + 1000:.0f}", ms=t * 1e3, v=v, mv=v * 1e3, other=-v
        )
        + "\n"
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
    "rigol, cropped": "X,CH1,Start,Increment,\nSequence,Volt,-1e-04,4.0e-06\n" + rows("{j},{v},"),
    "rigol, reordered": "CH2,X,CH1,Start,Increment,\nVolt,Sequence,Volt,-1e-04,4.0e-06\n"
    + rows("{other},{j},{v},"),
    "yokogawa, two traces": "Block,1,1\nTraceName,CH2,CH1\nVUnit,V,mV\nHResolution,4e-6,4e-6\n"
    "HUnit,s,s\n\n" + rows(" ,{other},{mv:.0f},"),
    "picoscope, reordered": "Channel B,Time,Channel A\n(V),(ms),(V)\n"
    + rows("{other},{ms:.4f},{v}"),
    "keysight, reordered": "x-axis,2,1\nsecond,Volt,Volt\n" + rows("{t:.6e},{other},{v}"),
    "two channels and a rate": "# fs = 250 kHz\n" + rows("{v},{other}"),
    "a math trace first, reordered": "Time,MATH,CH1\n" + rows("{t:.6e},{other},{v}"),
    "a row of no units": "micros,adc\n-,-\n" + rows("{us},{v}"),
    "names over remarks, reordered": "Time,CH2,CH1\nms,LED,Diode\n" + rows("{ms:.4f},{other},{v}"),
    "yokogawa with times, reordered": "TraceName,CH2,CH1\nHUnit,s,s\nTime,10:00:00,10:00:00\n"
    + rows("{t:.6e},{other},{v},"),
    "under a setting": "Points,40\n" + rows("{t:.6e},{v}"),
    "arduino": "micros,adc\n" + rows("{us},{v}"),
    "russian": "Время,Канал A\n(мс),(мВ)\n" + rows("{ms:.4f},{mv:.0f}"),
    "unit in a remark": "# time in us\ntime,v\n" + rows("{us},{v}"),
    "unit by the stated rate": "Sample Rate,250000\nticks,v\n" + rows("{us},{v}"),
    "pandas": ",time,v\n" + rows("{j},{t:.6e},{v}"),
    "pandas, no names": ",0,1\n" + rows("{i},{t:.6e},{v}"),
    "bare, time last": rows("{v},{t:.6e}"),
    "under a comment": "# kitchen lamp\n" + rows("{t:.6e} {v}"),
    "under a title": "Run 7 of the kitchen lamp\n" + rows("{t:.6e},{v}"),
    "a signal called sample": "time,sample\n" + rows("{t:.6e},{v}"),
    "a column in from the edge": ",time (us),v\n" + rows(",{us},{v}"),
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
    "form", [name for name in FORMS if re.search("side by|a header|by index|reordered|two ", name)]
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
        (np.r_[40:0:-1], "sort the rows by time"),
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


@pytest.mark.parametrize(
    ("name", "rate", "channels"),
    [
        ("index_from_37", 250e3, 1),
        ("two_channels_no_time", None, 2),
        ("two_named_channels_no_time", None, 2),
        ("truncated_period", 48e3, 1),
        ("cyrillic_units", 25e3, 1),
        ("settings_for_two_traces", 250e3, 2),
    ],
)
def test_files_that_users_programs_write(data, name, rate, channels):
    path = data / "awkward" / f"{name}.csv"
    assert read_capture(path).sample_rate == rate
    for capture in (read_capture(path), read_capture(path, sample_rate=1e3)):
        assert (capture.channels, capture.samples[:3].tolist()) == (channels, [0.5, 1.5, -0.25])


@pytest.mark.parametrize("header", ["", "CH1,CH2\n", "X,Y\n", "left,right\n", "T (°C),S\n"])
def test_a_first_column_that_does_not_rise_is_a_channel(tmp_path, header):
    capture = capture_of(tmp_path, header + rows("{v},{other}"))
    assert (capture.channels, capture.sample_rate) == (2, None)
    np.testing.assert_allclose(capture.samples, VOLTS)


def test_a_ramp_with_a_channels_name_is_a_channel(tmp_path):
    assert capture_of(tmp_path, "CH1,CH2\n" + rows("{i},{v}")).samples.tolist() == [*range(40)]


def test_a_column_taken_for_time_on_little_evidence_is_named(tmp_path):
    text = rows("{t},{v}", np.arange(40.0) ** 2)
    with pytest.warns(UserWarning, match="column 1 is taken for time.*label it CH1"):
        assert capture_of(tmp_path, text, sample_rate=1e3).channels == 1
    assert capture_of(tmp_path, "CH1,CH2\n" + text, sample_rate=1e3).channels == 2


def test_times_of_day_are_said_to_be_unread(tmp_path):
    with pytest.warns(UserWarning, match="times of day are not read"):
        capture = capture_of(tmp_path, "Time,CH1\n" + rows("10:00:00.{us},{v}"))
    assert (capture.channels, capture.sample_rate) == (1, None)


def test_gaps_in_the_channels_names_are_told(tmp_path):
    with pytest.warns(UserWarning, match="1 is 'CH2', 2 is 'CH4'"):
        capture = capture_of(tmp_path, "Time,CH4,CH2\n" + rows("{t:.6e},{other},{v}"))
    np.testing.assert_allclose(capture.samples, VOLTS)


@pytest.mark.parametrize(
    ("label", "pattern", "encoding", "message"),
    [
        ("time", "{us}", "utf-8", "'time' has no unit"),
        ("", "{us}", "utf-8", "the time column has no unit"),
        ("Aeg", "{ms:.4f}", "utf-8", "unknown time unit in 'Aeg'"),
        ("Время (мс)", "{ms:.4f}", "cp1251", "its encoding is not UTF-8"),
    ],
)
def test_times_in_doubt_are_refused_with_advice_that_works(
    tmp_path, label, pattern, encoding, message
):
    body = ",v\n" + rows(pattern + ",{v}")
    with pytest.raises(ValueError, match=f"{message}.*name the unit.*or give the sample rate"):
        capture_of(tmp_path, label + body, encoding)
    given = capture_of(tmp_path, label + body, encoding, sample_rate=250e3)
    named = capture_of(tmp_path, f"time ({pattern[1:3]}){body}")
    for capture in (given, named):
        assert (capture.sample_rate, capture.channels) == (250e3, 1)
        np.testing.assert_allclose(capture.samples, VOLTS)


def test_slow_times_with_no_unit_are_seconds_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="step by 0.004 are taken as seconds"):
        assert capture_of(tmp_path, "time,v\n" + rows("{ms:.3f},{v}")).sample_rate == 250


@pytest.mark.parametrize(
    ("rate", "unit", "step"),
    [(48e3, "micro", 20), (44_100, "micro", 23), (600e3, "micro", 1), (24e6, "nano", 41)],
)
def test_a_period_cut_to_whole_units_leaves_the_stated_rate(tmp_path, rate, unit, step):
    text = f"; Samplerate: {rate / 1e3} kHz\n{unit}seconds,V DC\n"
    assert capture_of(tmp_path, text + rows("{t},{v}", step * np.r_[1:41])).sample_rate == rate


@pytest.mark.parametrize("label", ["Second", "TIME"])
def test_every_nth_sample_follows_the_times(tmp_path, label):
    with pytest.warns(UserWarning, match="every nth sample"):
        capture = capture_of(tmp_path, f"Sample Rate,2.5e8\n{label},Volt\n" + rows("{t:.6e},{v}"))
    assert capture.sample_rate == 250e3


def test_every_nth_sample_by_its_index(tmp_path):
    text = "Sample Rate,1e6\nIndex,CH1\n" + rows("{t},{v}", 4 * np.arange(40))
    assert capture_of(tmp_path, text).sample_rate == 250e3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Sample Rate,3e5\nSecond,Volt\n" + rows("{t:.6e},{v}"), "300,000 S/s, but .* 250,000"),
        ("SampleRate,1e3,2e3\n" + rows(",{v},{other}"), "states 1,000 and 2,000"),
        ("Sample Rate,1e3\nIndex,V\n" + rows("{t},{v}", np.r_[0:20, 30:50]), "after sample 20"),
        ("micros;v\n" + rows("{t:.3f};{v}", 1 + np.r_[:40] / 20, [1] * 40), "thousands"),
    ],
    ids=range(4),
)
def test_a_disagreement_is_refused_until_the_rate_is_given(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"{message}.*give the sample rate"):
        capture_of(tmp_path, text)
    with warnings.catch_warnings(action="ignore"):
        assert len(capture_of(tmp_path, text, sample_rate=1e3).samples) == len(VOLTS)


@given(widths=st.lists(st.integers(1, 9), max_size=30), rate=st.sampled_from([None, 48e3]))
def test_a_logic_analysers_level_is_held_between_its_rows(tmp_path, widths, rate):
    # More than a tenth of the pulses are the shortest, so they do not pass for glitches.
    times = np.cumsum([0, 1, 1, 1, 1, 3, *widths]) / 12_000 - 0.001
    levels = np.arange(len(times)) % 2
    text = "Time [s],Channel 0\n" + rows("{t:.9f},{v}", times, levels)
    capture = capture_of(tmp_path, text, sample_rate=rate)
    assert capture.sample_rate == (rate or 200e3)
    middles = times[0] + (np.arange(len(capture.samples)) + 0.5) / capture.sample_rate
    assert middles[-1] == pytest.approx(times[-1], abs=1 / capture.sample_rate)
    np.testing.assert_array_equal(capture.samples, levels[np.searchsorted(times, middles) - 1])


@pytest.mark.parametrize(
    ("header", "step"),
    [("; Samplerate: 48 kHz\nmicroseconds", 20), ("Sample Rate,48000\nSample", 1)],
)
def test_edges_of_two_channels_on_a_stated_grid(tmp_path, header, step):
    levels = np.random.default_rng(4).integers(0, 2, (20_000, 2)).repeat(4, axis=0)
    kept = [0, *np.flatnonzero(np.diff(levels, axis=0).any(axis=1)) + 1, len(levels) - 1]
    text = f"{header},D0,D1\n" + "".join(
        f"{i * step},{levels[i, 0]},{levels[i, 1]}\n" for i in kept
    )
    capture = capture_of(tmp_path, text, channel=2)
    assert capture.sample_rate == 48e3
    assert open_recording(tmp_path / "scope.CSV").length == len(levels)
    np.testing.assert_array_equal(capture.samples, levels[:, 1])


def test_a_logic_capture_with_a_row_for_each_sample_stays_as_it_is(tmp_path):
    capture = capture_of(tmp_path, "Time,D0\n" + rows("{t:.6f},{v}", volts=1 * (VOLTS > 0)))
    assert (capture.sample_rate, capture.samples.tolist()) == (250e3, list(VOLTS > 0))


def test_what_a_table_was_taken_for(tmp_path):
    (tmp_path / "scope.dat").write_text(FORMS["rigol, reordered"])
    assert open_recording(tmp_path / "scope.dat").describe() == (
        f"{tmp_path}/scope.dat: table (CH1, CH2), 250,000 S/s, 2 channels, 0.00016 s in 40 samples"
    )


@pytest.mark.parametrize(
    ("setting", "rate"),
    [("# Sample Rate: 44,1 kHz", 44_100), ("fs = 1,25MS/s", 1.25e6), ("dt = 2,5 us", 400_000)],
)
def test_a_settings_decimal_comma_is_no_separator(tmp_path, setting, rate):
    text = f"{setting}\nCH1,CH2\n" + "0.5,1.5\n-0.5,0.25\n" * 5
    assert capture_of(tmp_path, text).sample_rate == rate


@pytest.mark.parametrize("footer", ["Mean,0.5\n", "Min,0\nMax,1\n"])
def test_a_footer_does_not_hide_the_times_and_pass_for_samples(tmp_path, footer):
    text = "Time,V\n" + "".join(f"{n}e-5,{n % 3}.5\n" for n in range(20))
    with pytest.raises(ValueError, match=r"line 22: 'M\w+' is not a number"):
        capture_of(tmp_path, text + footer)
