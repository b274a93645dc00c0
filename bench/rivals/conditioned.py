"""Our conditioned data as the rivals take it, so that both sides have the same input and no window factor."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = dict[str, Any]


def sampling_rate(waveform: Record) -> int:
    return int(2 ** np.ceil(np.log2(2 * waveform["maximumFrequency"])))


def spectra(data: Record, duration: float, rate: int) -> tuple[NDArray[np.complex128], NDArray[np.float64], slice]:
    """One detector's strain and PSD from 0 Hz to the Nyquist frequency, and the band that it has data in."""
    band = slice(data["firstBin"], data["firstBin"] + len(data["psd"]))
    strain = np.zeros(int(duration * rate / 2) + 1, dtype=np.complex128)
    psd = np.full(len(strain), np.inf)
    strain[band] = np.array(data["real"]) + 1j * np.array(data["imag"])
    psd[band] = [np.inf if value is None else value for value in data["psd"]]
    return strain, psd, band


def interferometers(segment: Record, waveform: Record) -> list[Any]:
    import bilby

    duration, rate = segment["duration"], sampling_rate(waveform)
    detectors = []
    for data in segment["detectors"]:
        strain, psd, band = spectra(data, duration, rate)
        frequencies = np.arange(len(psd))[band] / duration
        detector = bilby.gw.detector.get_empty_interferometer(data["name"])
        detector.minimum_frequency, detector.maximum_frequency = frequencies[0], frequencies[-1]
        detector.power_spectral_density = bilby.gw.detector.PowerSpectralDensity(
            frequency_array=frequencies, psd_array=psd[band]
        )
        detector.set_strain_data_from_frequency_domain_strain(strain, rate, duration, segment["startTime"])
        detectors.append(detector)
    return detectors


def waveform_generator(segment: Record, waveform: Record, model: Any) -> Any:
    import bilby

    return bilby.gw.WaveformGenerator(
        duration=segment["duration"],
        sampling_frequency=sampling_rate(waveform),
        frequency_domain_source_model=model,
        parameter_conversion=bilby.gw.conversion.convert_to_lal_binary_black_hole_parameters,
        waveform_arguments={
            "waveform_approximant": waveform["approximant"],
            "reference_frequency": waveform["referenceFrequency"],
            "minimum_frequency": waveform["minimumFrequency"],
            "maximum_frequency": waveform["maximumFrequency"],
        },
    )
