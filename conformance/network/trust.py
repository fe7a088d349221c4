"""The certificate authorities that a connection trusts."""

import os
import ssl
from pathlib import Path

import certifi
import truststore

from conformance.errors import InputError


def trusting_context(*, has_own_authority: bool = False) -> ssl.SSLContext:
    """The system's store, with what SSL_CERT_FILE and SSL_CERT_DIR name, or else with the public authorities."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    file, folders = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    present = [each for each in (folders or "").split(os.pathsep) if each and Path(each).is_dir()]
    if folders and not (present or file or has_own_authority):
        raise InputError(f"SSL_CERT_DIR names {folders}, which is not a folder. Correct the variable, or unset it.")
    for folder in present:
        context.load_verify_locations(capath=folder)
    if file:
        try:
            context.load_verify_locations(file)
        except OSError:
            what = "is not a readable file of PEM certificates" if Path(file).exists() else "does not exist"
            raise InputError(f"SSL_CERT_FILE names {file}, which {what}. Correct the variable, or unset it.") from None
    elif not present:
        # A bare container has no store of its own.
        context.load_verify_locations(certifi.where())
    return context
