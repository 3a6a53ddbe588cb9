inline float total(const float16 lanes)
{
  const float8 halves = lanes.lo + lanes.hi;
  const float4 quarters = halves.lo + halves.hi;
  return (quarters.x + quarters.y) + (quarters.z + quarters.w);
}

#if defined(LEVEL)
/* Sixteen levels of a slot. The host defines LEVEL as the type that the matrix stores. */
inline float16 load_levels(__global const LEVEL *block, int step)
{
#if defined(BITS)
  const uint16 bit = (uint16)(1, 2, 4, 8, 16, 32, 64, 128,
                              256, 512, 1024, 2048, 4096, 8192, 16384, 32768);
  return select((float16)(0.0f), (float16)(1.0f), ((uint16)(block[step]) & bit) != 0);
#elif defined(CODE_SHIFT)
  const uint16 codes = convert_uint16(vload16(step, block));
  return select((float16)(0.0f), as_float16((codes << CODE_SHIFT) + CODE_BIAS), codes != 0);
#else
  return vload16(step, block);
#endif
}
#endif
