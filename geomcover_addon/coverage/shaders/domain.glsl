/* The texel of the parametric domain that this pixel decides. `runs` lists the runs of RUN
 * texels that are wanted, so empty and unreachable parts of the domain cost nothing. */

ivec2 texel_at(int index)
{
  return ivec2(index & (ROW - 1), index >> ROW_BITS);
}

ivec2 domain_texel()
{
  int pixel = int(gl_FragCoord.y) * ROW + int(gl_FragCoord.x);
  int run = int(texelFetch(runs, texel_at(pixel >> RUN_BITS), 0).x);
  return texel_at((run << RUN_BITS) + (pixel & ((1 << RUN_BITS) - 1)));
}
