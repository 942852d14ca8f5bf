attribute vec2 uv;
attribute float gloss;
uniform vec4 left_creases;
uniform vec4 right_creases;
uniform vec4 chin_creases; // below the nose, the first and last maps have other causes: left in xy, right in zw
uniform vec3 lips;
uniform float mouth_width;
varying vec2 v_uv;
varying vec3 v_light;
varying vec4 v_creases;
varying float v_shine;

void main() {
    vec3 facing = seen(normal);
    v_uv = uv;
    v_light = skin_light(facing);
    v_shine = skin_shine(facing, gloss);
    float left = smoothstep(-0.004, 0.004, position.x);
    float low = step(position.y, lips.y + 0.6 * mouth_width);
    v_creases = mix(right_creases, left_creases, left);
    v_creases.xw = mix(v_creases.xw, mix(chin_creases.zw, chin_creases.xy, left), low);
    place();
}
