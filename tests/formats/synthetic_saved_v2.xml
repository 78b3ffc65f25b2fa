<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2026-12-21" time="10:39:30">
	<Units>
		<Imperial linearUnit="USSurveyFoot" areaUnit="squareFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" pressureUnit="inchHG"/>
	</Units>
	<Application name="roadeditor" version="0.1.0"/>
	<Alignments>
		<Alignment name="Synthetic road &amp; &lt;spur&gt;" length="1500" staStart="0">
			<CoordGeom>
				<Line length="1500">
					<Start>0 0</Start>
					<End>0 1500</End>
				</Line>
			</CoordGeom>
			<StaEquation staInternal="600" staBack="600" staAhead="1000"/>
			<StaEquation staInternal="1200" staBack="1600" staAhead="5000" staIncrement="decreasing"/>
			<Profile name="Synthetic road &amp; &lt;spur&gt;">
				<ProfSurf name="Survey" state="existing">
					<PntList2D>0.0 99.0 400.0 108.0 400.0 109.0 800.0 100.000000001</PntList2D>
					<PntList2D>900.0 104.0 1500.0 113.0</PntList2D>
				</ProfSurf>
				<ProfAlign name="Main" state="proposed">
					<PVI>0 100.1</PVI>
					<ParaCurve length="120.5">300.3333333333333 110</ParaCurve>
					<UnsymParaCurve lengthIn="60" lengthOut="90">700 103</UnsymParaCurve>
					<CircCurve length="137.48081305921113" radius="5000">1100 112</CircCurve>
					<PVI>1300 111</PVI>
					<PVI>1500 110.3</PVI>
					<Feature code="roadeditor" source="roadeditor">
						<Property label="version" value="2"/>
						<Property label="pin" value="300.3333333333333 110"/>
						<Property label="lock" value="700 103"/>
						<Property label="hold" value="1300 111"/>
						<Property label="hold" value="1100 112"/>
						<Property label="produced_by" value="CycP+ 12 iterations"/>
						<Property label="fingerprint" value="19bf8074"/>
					</Feature>
				</ProfAlign>
				<ProfAlign name="Low road" state="proposed">
					<PVI>0 100</PVI>
					<ParaCurve length="200">800 104</ParaCurve>
					<PVI>1500 110</PVI>
					<Feature code="roadeditor" source="roadeditor">
						<Property label="version" value="2"/>
						<Property label="pin" value="800 104"/>
					</Feature>
				</ProfAlign>
			</Profile>
			<CrossSects name="Survey" state="existing">
				<CrossSect sta="0">
					<CrossSectSurf name="Survey" state="existing">
						<PntList2D>-30.0 96.0 0.0 99.0 30.0 101.0</PntList2D>
					</CrossSectSurf>
				</CrossSect>
				<CrossSect sta="200">
					<CrossSectSurf name="Survey" state="existing">
						<PntList2D>-30.0 102.0 0.0 103.5 30.0 105.0</PntList2D>
					</CrossSectSurf>
				</CrossSect>
				<Feature code="roadeditor" source="roadeditor">
					<Property label="version" value="2"/>
					<Property label="ground" value="Survey"/>
				</Feature>
			</CrossSects>
			<Feature code="roadeditor" source="roadeditor">
				<Property label="version" value="2"/>
				<Property label="units" value="usft"/>
				<Property label="method" value="ParDyk"/>
				<Property label="station_style" value="plain"/>
				<Property label="plan" value="none"/>
				<Property label="ground" value="Survey"/>
				<Property label="profile" value="Main"/>
				<Property label="alternative" value="Low road"/>
				<Feature code="criteria">
					<Property label="speed" value="45"/>
					<Property label="max_grade" value="0.07"/>
					<Property label="min_grade" value="0.003"/>
					<Property label="k_crest" value="61"/>
					<Property label="k_sag" value="79"/>
					<Property label="standard" value="source = &quot;Made up&quot;&#10;transcribed = true&#10;name = &quot;Synthetic &lt;county&gt; rules&quot;&#10;&#10;[us]&#10;speeds = [30, 60]&#10;k_crest = [20, 150]&#10;&#9;k_sag = [35, 140]&#10;max_grade_percent = [8, 5]&#10;bare_break_percent = 0.4&#10;eye = 3.6&#10;object = 1&#10;lamp = 2.1&#10;default_class = 'Lane'&#10;[us.classes.Lane]&#10;[us.classes.Artery]&#10;speed = 50&#10;min_curve = 90&#10;"/>
					<Property label="kerbs" value="false"/>
					<Property label="road_class" value="Artery"/>
				</Feature>
				<Feature code="section">
					<Property label="width" value="40"/>
					<Property label="cut_slope" value="1.5"/>
					<Property label="fill_slope" value="3"/>
					<Property label="cut_price" value="4.5"/>
					<Property label="fill_price" value="6"/>
					<Property label="fill_factor" value="0.9"/>
					<Property label="crossfall" value="0.025"/>
					<Property label="pavement" value="1.5"/>
					<Property label="ditch" value="2 1"/>
					<Property label="level_ground" value="true"/>
				</Feature>
				<Feature code="limits">
					<Property label="start_grade" value="0"/>
					<Property label="end_grade" value="-0.01"/>
					<Property label="max_cut" value="12"/>
					<Property label="max_fill" value="8"/>
					<Property label="min_curve" value="100"/>
					<Property label="min_tangent" value="40"/>
				</Feature>
				<Feature code="control">
					<Property label="kind" value="through"/>
					<Property label="station" value="200"/>
					<Property label="elevation" value="105"/>
					<Property label="name" value="Gate &quot;A&quot;"/>
				</Feature>
				<Feature code="control">
					<Property label="kind" value="above"/>
					<Property label="station" value="500"/>
					<Property label="elevation" value="101"/>
					<Property label="end" value="600"/>
					<Property label="name" value="Culvert"/>
				</Feature>
				<Feature code="control">
					<Property label="kind" value="below"/>
					<Property label="station" value="1000"/>
					<Property label="elevation" value="115"/>
					<Property label="name" value=""/>
				</Feature>
				<Feature code="zone">
					<Property label="start" value="0"/>
					<Property label="end" value="400"/>
					<Property label="speed" value="30"/>
				</Feature>
				<Feature code="zone">
					<Property label="start" value="900"/>
					<Property label="end" value="1200"/>
					<Property label="max_grade" value="0.04"/>
				</Feature>
				<Feature code="zone">
					<Property label="start" value="1200"/>
					<Property label="end" value="1500"/>
					<Property label="speed" value="70"/>
					<Property label="k_crest" value="250"/>
					<Property label="k_sag" value="180"/>
				</Feature>
				<Feature code="locked">
					<Property label="start" value="1300"/>
					<Property label="end" value="1500"/>
				</Feature>
				<Feature code="grade">
					<Property label="start" value="50"/>
					<Property label="end" value="150"/>
					<Property label="grade" value="-0.015"/>
				</Feature>
				<Feature code="depth">
					<Property label="start" value="0"/>
					<Property label="end" value="300"/>
					<Property label="low" value="-0.05"/>
				</Feature>
				<Feature code="depth">
					<Property label="start" value="900"/>
					<Property label="end" value="1500"/>
					<Property label="low" value="0.04"/>
					<Property label="high" value="0.25"/>
				</Feature>
			</Feature>
		</Alignment>
	</Alignments>
</LandXML>
