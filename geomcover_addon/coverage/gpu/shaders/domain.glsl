/* The texel of the parametric domain that this pixel decides. `runs` lists the runs of RUN
 * texels that are wanted, so empty and unreachable parts of the domain cost nothing. */

ivec2 texel_at(int index)
{
  return ivec2(index & (ROW - 1), index >> ROW_BITS);
}

int domain_index()
{
  ivec2 at = ivec2(gl_FragCoord.xy);
#if defined(STAMPED)
  /* Squares of 4 x 4 pixels are shaded in step, so each gets neighbours, which branch alike. */
  int pixel = (at.y & ~3) * ROW + (at.x & ~3) * 4 + (at.y & 3) * 4 + (at.x & 3);
#else
  int pixel = at.y * ROW + at.x;
#endif
  int run = int(imageLoad(runs, texel_at(pixel >> RUN_BITS)).x);
  return (run << RUN_BITS) + (pixel & ((1 << RUN_BITS) - 1));
}
