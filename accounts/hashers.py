from django.contrib.auth.hashers import Argon2PasswordHasher


class Argon2idHasher(Argon2PasswordHasher):
    """OWASP's parameters. Django's own take 100 MB a password, and every approval checks one."""

    memory_cost, time_cost, parallelism = 19 * 1024, 2, 1
