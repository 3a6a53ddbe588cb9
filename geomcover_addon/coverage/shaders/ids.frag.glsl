/* Pass I: keep the nearest triangle's number, plus one. */

void main()
{
  if (dot(seen, seen) < range.z * range.z) {
    discard;
  }
  /* Linear depth tells a carpet from its floor, however small the clip start is. */
  gl_FragDepth = clamp(-seen.z / range.y, 0.0, 1.0);
  id = triangle + 1.0;
}
