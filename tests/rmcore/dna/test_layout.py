from rmcore.dna.layout import framed, unframed


def test_every_byte_of_the_payload_is_checked():
    payload = framed(b"some bytes") + bytes(3)
    assert unframed(payload) == b"some bytes"
    for place in range(len(payload) - 3):
        damaged = bytearray(payload)
        damaged[place] ^= 1
        assert unframed(bytes(damaged)) is None
