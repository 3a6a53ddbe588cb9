/* Comes before each of the other files. All kernels work on 16 rows at a time, which is a step.
 *
 * A slot holds one sensor's levels in one block of BLOCK rows. For kernels that read a matrix, the
 * host defines LEVEL as the type that it stores, and SLOT_LENGTH as how many of those fill a slot.
 * It also defines BITS for packed bits, or CODE_SHIFT and CODE_BIAS for 16-bit codes. */

float sum_of_lanes(const float16 lanes)
{
  const float8 halves = lanes.lo + lanes.hi;
  const float4 quarters = halves.lo + halves.hi;
  return (quarters.x + quarters.y) + (quarters.z + quarters.w);
}

#if defined(LEVEL)
#if defined(BITS)
/* Sixteen bits of a slot, as a mask for `select`. */
int16 load_bits(__global const LEVEL *slot_data, int step)
{
  const uint16 bit = (uint16)(1, 2, 4, 8, 16, 32, 64, 128,
                              256, 512, 1024, 2048, 4096, 8192, 16384, 32768);
  return ((uint16)(slot_data[step]) & bit) != 0;
}
#endif

/* Sixteen levels of a slot. */
float16 load_levels(__global const LEVEL *slot_data, int step)
{
#if defined(BITS)
  return select((float16)(0.0f), (float16)(1.0f), load_bits(slot_data, step));
#elif defined(CODE_SHIFT)
  /* A code is the middle bits of a float, and the code 0 is zero. See model/matrix.py. */
  const uint16 codes = convert_uint16(vload16(step, slot_data));
  return select((float16)(0.0f), as_float16((codes << CODE_SHIFT) + CODE_BIAS), codes != 0);
#else
  return vload16(step, slot_data);
#endif
}

/* Weight times min(level, missing) in sixteen rows. A satisfied row must have no weight. */
float16 step_gain(__global const LEVEL *slot_data, const int step, __global const float *missing,
                  __global const float *weights)
{
#if defined(BITS)
  /* An open row misses at least 1, so `missing` need not be read. */
  return select((float16)(0.0f), vload16(step, weights), load_bits(slot_data, step));
#else
  const float16 levels = load_levels(slot_data, step);
  const float16 cap = vload16(step, missing);
  return select(levels, cap, levels > cap) * vload16(step, weights);
#endif
}

/* A slot's sum of weight times min(level, missing). `block` counts in `missing` and `weights`. */
float slot_gain(__global const LEVEL *data, const size_t slot, const size_t block,
                __global const float *missing, __global const float *weights)
{
  __global const LEVEL *slot_data = data + slot * SLOT_LENGTH;
  missing += block * BLOCK;
  weights += block * BLOCK;
  /* Two sums, so that one addition does not wait for the last. */
  float16 even = 0.0f;
  float16 odd = 0.0f;
  for (int step = 0; step < BLOCK / 16; step += 2) {
    even += step_gain(slot_data, step, missing, weights);
    odd += step_gain(slot_data, step + 1, missing, weights);
  }
  return sum_of_lanes(even + odd);
}
#endif
