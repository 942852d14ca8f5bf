attribute vec3 color;
varying vec3 v_color;

void main() {
    vec3 facing = seen(normal);
    float sheen = pow(1.0 - abs(facing.z), 2.0);
    v_color = pow(color * (lighting(facing, 0.0) + 0.3 * sheen), vec3(0.4545));
    place();
}
