/* Pass I: the scene as the sensor sees it. The nearer a point is, the greater its Z. */

void main()
{
  vec3 seen = (to_view * vec4(corner.xyz - origin.xyz, 0.0)).xyz;
  triangle = corner.w;

  float depth = -seen.z;
  vec2 centre = 0.5 * (window.xz + window.yw);
  vec2 half_size = 0.5 * (window.yw - window.xz);
#if defined(PARALLEL)
  float z = 1.0 - 2.0 * (depth - range.x) / (range.y - range.x);
  gl_Position = vec4((seen.xy - centre) / half_size, z, 1.0);
#else
  /* It clips at the front of the slice, and never at the back, which is slow in software. */
  float z = 1.999 * range.z - 0.999 * depth;
  gl_Position = vec4((seen.xy - centre * depth) / half_size, z, depth) / range.x;
#endif
}
