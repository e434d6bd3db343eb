package dev.tillgate.provider;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HexFormat;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import net.jqwik.api.constraints.NotEmpty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FormTest {
    @Property(seed = "20261220", tries = 300)
    void readsWhatTheJdkEncodes(
            @ForAll
                    Map<@NotEmpty @CharRange(from = 0, to = 0x3000) String, @CharRange(from = 0, to = 0x3000) String>
                            fields) {
        assertThat(Form.parse(new Form(fields).bytes()).fields()).isEqualTo(fields);
    }

    @Property(seed = "20261220", tries = 300)
    void noBytesInOneValueDisturbItsNeighbours(@ForAll byte[] noise) {
        String value = new String(noise, ISO_8859_1).replace('&', '%');
        Form form = Form.parse(("a=1&goods=" + value + "&b=2").getBytes(ISO_8859_1));
        assertThat(form.fields()).hasSize(3).containsEntry("a", "1").containsEntry("b", "2");
    }

    @Property(seed = "20261220", tries = 300)
    void aRepeatedNameIsRefusedHoweverItIsSpelled(@ForAll @NotEmpty @CharRange(from = 'a', to = 'z') String name) {
        String escaped = HexFormat.of().withPrefix("%").formatHex(name.getBytes(UTF_8));
        assertThatThrownBy(() -> Form.parse((name + "=1&" + escaped + "=2").getBytes(UTF_8)))
                .isInstanceOf(Unreadable.class);
    }

    @ParameterizedTest
    @CsvSource({"100%,100%", "%zz,%zz", "%4,%4", "%41,A", "50%+off,50% off", "a=b,a=b"})
    void aStrayPercentSignStaysAsItIs(String sent, String read) {
        assertThat(Form.parse(("v=" + sent).getBytes(UTF_8)).get("v")).isEqualTo(read);
    }
}
