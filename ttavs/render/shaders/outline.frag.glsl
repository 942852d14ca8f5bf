// The share of this pixel that lies beyond the line takes the colour of the pixel on that side.
uniform sampler2D picture;
uniform vec2 size;
varying vec2 v_across;
varying vec3 v_line;

const float LEAST_CONTRAST = 0.04; // with less, the line is hidden or lies beside the true edge
const float ROUNDING = 0.09; // a rasteriser may put corners on sixteenths of a pixel, and so a pixel on the wrong side

void main() {
    float away = dot(v_line, vec3(gl_FragCoord.xy, 1.0));
    vec4 own = texture2D(picture, gl_FragCoord.xy / size);
    vec4 beyond = texture2D(picture, (gl_FragCoord.xy - sign(away) * v_across) / size);
    if (distance(own, beyond) < LEAST_CONTRAST && abs(away) < ROUNDING) {
        beyond = texture2D(picture, (gl_FragCoord.xy + (away < 0.0 ? -v_across : v_across)) / size);
    }
    if (distance(own, beyond) < LEAST_CONTRAST) discard;
    gl_FragColor = mix(own, beyond, max(0.5 - abs(away), 0.0));
}
