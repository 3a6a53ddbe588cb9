/* Pass I: keep the nearest triangle's number plus one, and its nearness. That is 1 at the near
 * plane and falls with depth: evenly for parallel sight lines, or else as its inverse. */

void main()
{
  /* Small floats are dense, so a carpet stays apart from its floor whatever the clip start is. */
#if defined(PARALLEL)
  float nearness = 1.0 - gl_FragCoord.z;
#else
  float nearness = gl_FragCoord.w;
#endif
  gl_FragDepth = nearness;
  nearest = vec2(triangle + 1.0, nearness);
}
