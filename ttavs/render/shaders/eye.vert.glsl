attribute vec2 uv;
uniform vec4 lid; // the upper lid's edge as a parabola in x, and the eye's size
varying vec2 v_uv;
varying vec3 v_facing;
varying float v_below_lid;

void main() {
    v_uv = uv;
    v_facing = seen(normal);
    v_below_lid = ((lid.x * position.x + lid.y) * position.x + lid.z - position.y) / lid.w;
    place();
}
