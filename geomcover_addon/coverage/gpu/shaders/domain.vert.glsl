/* Pass II covers its whole output. Each pixel looks up which texel of the domain it stands for. */

void main()
{
  HAND_ON /* the values of the view or the sensor, as programs.py defines it */
  gl_Position = vec4(corner.xy, 0.0, 1.0);
}
