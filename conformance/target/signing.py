"""The private key of `auth.privateKey`, and the algorithm that goes with it."""

from dataclasses import dataclass, field
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from conformance.errors import InputError

_BY_CURVE = {"secp256r1": "ES256", "secp384r1": "ES384", "secp521r1": "ES512"}
_FEWEST_RSA_BITS = 2048


@dataclass(frozen=True)
class SigningKey:
    """A private key, and the JWT algorithm that signs with it."""

    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey | ed25519.Ed25519PrivateKey = field(repr=False)
    algorithm: str


def signing_key(path: Path) -> SigningKey:
    """Load a PEM file. Raises `InputError` when the key is unreadable, encrypted, weak, or of another kind."""
    try:
        key = load_pem_private_key(path.read_bytes(), password=None)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except TypeError:
        raise InputError(f"{path} is encrypted. Give a copy without a password: openssl pkey -in FILE") from None
    except (ValueError, UnsupportedAlgorithm):
        raise InputError(f"{path} is not a private key in PEM form.") from None
    if isinstance(key, rsa.RSAPrivateKey) and key.key_size >= _FEWEST_RSA_BITS:
        return SigningKey(key, "RS256")
    if isinstance(key, ec.EllipticCurvePrivateKey) and key.curve.name in _BY_CURVE:
        return SigningKey(key, _BY_CURVE[key.curve.name])
    if isinstance(key, ed25519.Ed25519PrivateKey):
        return SigningKey(key, "EdDSA")
    raise InputError(f"{path} must be an RSA key of {_FEWEST_RSA_BITS} bits or more, P-256, P-384, P-521 or Ed25519.")
