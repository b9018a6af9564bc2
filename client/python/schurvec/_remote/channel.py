"""Opens the connection: its address, token, TLS and keepalive."""

import os
import re
from typing import NamedTuple

import grpc

from schurvec._errors import InputError
from schurvec._vertices import Path

_CHANNEL_OPTIONS: dict[str, int | str] = {
    # gRPC waits up to two minutes to reconnect, and until then a retry fails without trying.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    # These give up on a frozen server. The first is, despite its name, the time to connect.
    "grpc.min_reconnect_backoff_ms": 4000,
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 15_000,
    "grpc.http2.ping_timeout_ms": 15_000,
    "grpc.http2.max_pings_without_data": 0,
    # Retrying is done here. gRPC's own would keep a copy of each message in case it is needed.
    "grpc.enable_retries": 0,
}


class Tls(NamedTuple):
    ca: Path | None
    cert: Path | None
    key: Path | None
    server_name: str | None


def _read(path: Path) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {error.strerror}", "INVALID_FILE") from None


def _read_pem(path: Path | None) -> bytes | None:
    if path is None:
        return None
    text = _read(path)
    if b"-----BEGIN " not in text:
        raise InputError(f"{os.fspath(path)}: this is not a PEM file", "INVALID_FILE")
    return text


def find_token(token: str | None, token_file: Path | None) -> str:
    """Empty if there is none."""
    if token_file is not None:
        if token is not None:
            raise InputError("give token or token_file, not both", "INVALID_OPTION")
        token = _read(token_file).decode(errors="replace")
        if not token.strip():
            raise InputError(f"{os.fspath(token_file)}: the file holds no token", "INVALID_FILE")
    token = (os.environ.get("SCHURVEC_TOKEN", "") if token is None else token).strip()
    if not re.fullmatch("[!-~]*", token):
        raise InputError("a token must be one word of printable ASCII", "INVALID_OPTION")
    return token


def open_channel(address: str, tls: Tls | None) -> grpc.Channel:
    # gRPC would take a missing port for 443, and look up the whole of a URL in DNS.
    parts = re.fullmatch("([^/]+):([0-9]+)", address)
    if parts is None or not 1 <= int(parts[2]) <= 65535:
        raise InputError(f"{address!r} is not HOST:PORT, such as localhost:50051", "INVALID_OPTION")
    options = dict(_CHANNEL_OPTIONS)
    if address.startswith(("localhost:", "127.", "[::1]:")):
        options["grpc.enable_http_proxy"] = 0  # It would be asked for its own loopback.
    if tls is None:
        return grpc.insecure_channel(address, list(options.items()))

    if (tls.cert is None) != (tls.key is None):
        raise InputError("mutual TLS needs both a certificate and its key", "INVALID_OPTION")
    if tls.server_name:
        options["grpc.ssl_target_name_override"] = tls.server_name
    credentials = grpc.ssl_channel_credentials(
        root_certificates=_read_pem(tls.ca),
        private_key=_read_pem(tls.key),
        certificate_chain=_read_pem(tls.cert),
    )
    return grpc.secure_channel(address, credentials, list(options.items()))
