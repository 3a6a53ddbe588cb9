/* Pass I: the scene as the sensor sees it. The nearer a point is, the greater its Z.
 *
 * window: left, right, bottom, top
 * range: the near plane, the greatest depth, and the front of the slice that is being drawn */

void main()
{
  vec3 in_view = (to_view * vec4(corner.xyz - origin.xyz, 0.0)).xyz;
  triangle = corner.w;

  float depth = -in_view.z;
  vec2 centre = 0.5 * (window.xz + window.yw);
  vec2 half_size = 0.5 * (window.yw - window.xz);
#if defined(PARALLEL)
  float z = 1.0 - 2.0 * (depth - range.x) / (range.y - range.x);
  gl_Position = vec4((in_view.xy - centre) / half_size, z, 1.0);
#else
  /* It clips at the front of the slice, and never at the back, which is slow in software.
   * The depth buffer then holds 0.0005 + 0.9995 * front / depth, which id_pass.py relies on. */
  float z = 1.999 * range.z - 0.999 * depth;
  gl_Position = vec4((in_view.xy - centre * depth) / half_size, z, depth) / range.x;
#endif
}
