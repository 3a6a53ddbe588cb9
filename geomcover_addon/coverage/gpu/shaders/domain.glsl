/* Finds the part of the parametric domain that this pixel decides. `runs` lists the blocks or cells
 * that are wanted, and each gets a run of 1 << RUN_BITS pixels. So empty and unreachable parts of
 * the domain cost nothing. */

ivec2 texel_at(int index)
{
  return ivec2(index & (ROW - 1), index >> ROW_BITS);
}

/* The number that this pixel would have if every run of the page were wanted. */
int domain_index()
{
  ivec2 place = ivec2(gl_FragCoord.xy);
#if defined(STAMPED)
  /* Squares of 4 x 4 pixels are shaded in step, so each gets neighbours, which branch alike. */
  int pixel = (place.y & ~3) * ROW + (place.x & ~3) * 4 + (place.y & 3) * 4 + (place.x & 3);
#else
  int pixel = place.y * ROW + place.x;
#endif
  int run = int(imageLoad(runs, texel_at(pixel >> RUN_BITS)).x);
  return (run << RUN_BITS) + (pixel & ((1 << RUN_BITS) - 1));
}
