/* Pass I: keep the nearest triangle's number plus one, and its depth. */

void main()
{
  if (dot(seen, seen) < range.z * range.z) {
    discard;
  }
  /* Linear depth tells a carpet from its floor, however small the clip start is. */
  gl_FragDepth = clamp(-seen.z / range.y, 0.0, 1.0);
  nearest = vec2(triangle + 1.0, -seen.z);
}
