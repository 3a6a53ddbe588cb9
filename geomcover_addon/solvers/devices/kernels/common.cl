float total(const float16 lanes)
{
  const float8 halves = lanes.lo + lanes.hi;
  const float4 quarters = halves.lo + halves.hi;
  return (quarters.x + quarters.y) + (quarters.z + quarters.w);
}

#if defined(LEVEL)
#if defined(BITS)
int16 load_bits(__global const LEVEL *block, int step)
{
  const uint16 bit = (uint16)(1, 2, 4, 8, 16, 32, 64, 128,
                              256, 512, 1024, 2048, 4096, 8192, 16384, 32768);
  return ((uint16)(block[step]) & bit) != 0;
}
#endif

/* Sixteen levels of a slot. The host defines LEVEL as the type that the matrix stores. */
float16 load_levels(__global const LEVEL *block, int step)
{
#if defined(BITS)
  return select((float16)(0.0f), (float16)(1.0f), load_bits(block, step));
#elif defined(CODE_SHIFT)
  const uint16 codes = convert_uint16(vload16(step, block));
  return select((float16)(0.0f), as_float16((codes << CODE_SHIFT) + CODE_BIAS), codes != 0);
#else
  return vload16(step, block);
#endif
}

float16 gain(__global const LEVEL *block, const int step, __global const float *missing,
             __global const float *weights)
{
#if defined(BITS)
  return select((float16)(0.0f), vload16(step, weights), load_bits(block, step));
#else
  const float16 given = load_levels(block, step), lacking = vload16(step, missing);
  return select(given, lacking, given > lacking) * vload16(step, weights);
#endif
}

/* A slot's sum of weight times min(level, missing). */
float block_gain(__global const LEVEL *data, const size_t slot, const size_t row,
                 __global const float *missing, __global const float *weights)
{
  __global const LEVEL *block = data + slot * SLOT_LENGTH;
  missing += row * BLOCK;
  weights += row * BLOCK;
  /* Two sums, so that one addition does not wait for the last. */
  float16 even = 0.0f, odd = 0.0f;
  for (int step = 0; step < BLOCK / 16; step += 2) {
    even += gain(block, step, missing, weights);
    odd += gain(block, step + 1, missing, weights);
  }
  return total(even + odd);
}
#endif
