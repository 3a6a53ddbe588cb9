inline float total(const float16 lanes)
{
  const float8 halves = lanes.lo + lanes.hi;
  const float4 quarters = halves.lo + halves.hi;
  return (quarters.x + quarters.y) + (quarters.z + quarters.w);
}
