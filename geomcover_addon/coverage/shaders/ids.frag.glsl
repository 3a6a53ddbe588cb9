/* Pass I: keep the nearest triangle's number plus one, and its depth as a share of the greatest.
 * The usual case reads no uniform, which is a seventh quicker in software. */

void main()
{
#if defined(PARALLEL)
  float depth = mix(range.x / range.y, 1.0, gl_FragCoord.z);
#else
  float depth = 1.0 / gl_FragCoord.w;
#endif
  /* Linear depth tells a carpet from its floor, however small the clip start is. */
  gl_FragDepth = min(depth, 1.0);
  nearest = vec2(triangle + 1.0, depth);
}
