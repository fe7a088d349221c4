"""The certificate authorities that a connection trusts."""

import os
import ssl
from pathlib import Path

import certifi
import truststore

from conformance.errors import InputError


def trusting_context(*, has_own_authority: bool = False) -> ssl.SSLContext:
    """A TLS context that trusts the system's store, and what SSL_CERT_FILE and SSL_CERT_DIR name.

    When those name nothing, it trusts certifi's public authorities beside the system's.
    """
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    cert_file = os.environ.get("SSL_CERT_FILE", "")
    cert_dir = os.environ.get("SSL_CERT_DIR", "")
    folders = [folder for folder in cert_dir.split(os.pathsep) if folder and Path(folder).is_dir()]
    if cert_dir and not (folders or cert_file or has_own_authority):
        raise InputError(f"SSL_CERT_DIR names {cert_dir}, which is not a folder. Correct the variable, or unset it.")
    for folder in folders:
        context.load_verify_locations(capath=folder)
    if cert_file:
        _load_cert_file(context, cert_file)
    elif not folders:
        # A bare container has no store of its own.
        context.load_verify_locations(certifi.where())
    return context


def _load_cert_file(context: ssl.SSLContext, file: str) -> None:
    try:
        context.load_verify_locations(file)
    except OSError:
        problem = "is not a readable file of PEM certificates" if Path(file).exists() else "does not exist"
        raise InputError(f"SSL_CERT_FILE names {file}, which {problem}. Correct the variable, or unset it.") from None
