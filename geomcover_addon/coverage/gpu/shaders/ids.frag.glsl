/* Pass I: keep the nearest triangle's number plus one, and its nearness. That is 1 at the near
 * plane and falls with depth: evenly for parallel sight lines, or else as its inverse. */

void main()
{
  out_id = triangle + 1.0;
#if defined(PARALLEL)
  out_nearness = gl_FragCoord.z;
#else
  out_nearness = gl_FragCoord.w;
#endif
}
