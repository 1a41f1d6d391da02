"""A base station's or a UE's events and totals, in words."""

from typing import Any, Optional

from ..config.enb_schemes import EnbSchemes

__all__ = ["describe", "rates", "rounded", "status_line", "unusual_schemes"]

Totals = dict[str, Any]
DIRECTIONS = {"dl": "down", "ul": "up"}
EVENTS = {
    "cell": "Found cell {pci} of network {plmn}: {n_prb} PRB, CRS ports {crs_ports}, "
    "offset {cfo_hz:+.1f} Hz, HARQ delay {harq_delay}",
    "connected": "RNTI {rnti} is connected, with a timing advance of {timing_advance_us:.1f} us",
    "config": "Transmission mode {mode}, pilot table {pilot_table}, "
    "report mapping {report_mapping}, shift mode {shift_mode}",
    "released": "RNTI {rnti} is released: {cause}",
    "lost": "The connection of RNTI {rnti} is lost: {cause}",
    "rejected": "RNTI {rnti} is rejected: {cause}",
    "notice": "{text}",
}


def rounded(entries: dict[str, Any], digits: int) -> dict[str, Any]:
    """Adding 0 takes the sign off a zero."""
    return {k: round(v, digits) + 0 if isinstance(v, float) else v for k, v in entries.items()}


def unusual_schemes(event: dict[str, Any]) -> list[str]:
    """Those of an event's further schemes that are not LTE's."""
    usual = {"layer_mapping": "lte", **vars(EnbSchemes()), "pucch_cqi": "lte"}
    usual["csi_source"] = "csi_rs" if event.get("mode") == 9 else "crs"
    words = []
    for name, value in event.items():
        if name in usual.keys() - {"pilot_table", "shift_mode"} and value and value != usual[name]:
            text = "" if value is True else ",".join(value) if isinstance(value, list) else value
            words.append(f"{name.replace('_', ' ')} {text}".rstrip())
    return words


def describe(event: dict[str, Any]) -> str:
    text = EVENTS[event["type"]].format(**rounded(event, 1))
    return ", ".join([text, *unusual_schemes(event)]) if event["type"] == "config" else text


def rates(now: Totals, direction: str, before: Optional[Totals] = None) -> dict[str, float]:
    """The means of "dl" or "ul" since the totals `before`, or since the start."""
    gained = {
        key: count - (before[direction][key] if before else 0)
        for key, count in now[direction].items()
    }
    microseconds = 1000 * max(now["subframes"] - (before["subframes"] if before else 0), 1)
    grants = max(gained["grants"], 1)
    return {
        "mbps": 8 * gained["bytes"] / microseconds,
        "block_mbps": gained["block_bits"] / microseconds,
        "bler": gained["block_errors"] / max(gained["blocks"], 1),
        "layers": gained["layer_sum"] / grants,
        "mcs": gained["mcs_sum"] / grants,
        "mu_share": gained["mu_grants"] / grants,
    }


def _direction(now: Totals, direction: str, before: Optional[Totals]) -> str:
    means = rates(now, direction, before)
    if not means["layers"]:
        return f"{DIRECTIONS[direction]} idle"
    text = "{mbps:.2f} Mbit/s, rank {layers:.1f}, MCS {mcs:.0f}, BLER {bler:.0%}".format(**means)
    shared = f", MU {means['mu_share']:.0%}" if means["mu_share"] else ""
    return f"{DIRECTIONS[direction]} {text}{shared}"


def status_line(now: Totals, before: Optional[Totals]) -> str:
    """Rates are per second of signal, and cover the time since `before`."""
    time = f"{now['subframes'] / 1000:.1f} s"
    connections = [rounded(connection, 1) for connection in now["connections"]]
    if not connections:
        return f"{time} | {now.get('state', 'no UE')}"
    parts = [time, *(_direction(now, direction, before) for direction in DIRECTIONS)]
    parts.append("TA " + ", ".join(f"{c['timing_advance_us']:.1f}" for c in connections) + " us")
    parts.append("SNR " + ", ".join(f"{c['snr_db']:.0f}" for c in connections) + " dB")
    return " | ".join(parts)
