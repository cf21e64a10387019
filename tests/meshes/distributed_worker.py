"""One of the two processes of test_sharding.py. Each holds and checks half of the columns."""

import sys

import gsw
import jax
from jax.sharding import Mesh, NamedSharding, PartitionSpec

import teos_jax as teos
from tests.samples.casts import ragged
from tests.support.compare import assert_matches
from tests.support.portability import assert_no_collective


def main(address, rank):
    jax.config.update("jax_enable_x64", True)
    jax.distributed.initialize(address, 2, rank, coordinator_bind_address=address)
    sharding = NamedSharding(Mesh(jax.devices(), "x"), PartitionSpec(None, "x"))
    cast = ragged()
    args = [jax.make_array_from_callback(x.shape, sharding, x.__getitem__) for x in cast]
    for name, fraction in (("rho", 1e-11), ("geo_strf_dyn_height", 1e-5)):
        compiled = jax.jit(getattr(teos, name)).lower(*args).compile()
        assert_no_collective(compiled)
        result = compiled(*args)
        assert result.sharding.is_equivalent_to(sharding, 2)
        (shard,) = result.addressable_shards
        assert_matches(shard.data, getattr(gsw, name)(*cast)[shard.index], fraction)
    jax.distributed.shutdown()
    print(f"columns {shard.index[1].start} to {shard.index[1].stop}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
