<?xml version="1.0" encoding="UTF-8"?>
<!-- Standby cooling: two trains on one tank, with a diesel behind the grid. The figures are illustrative. -->
<opsa-mef name="cooling">
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <label>No cooling flow</label>
      <or>
        <basic-event name="tank"/>
        <and> <gate name="train-a"/> <gate name="train-b"/> </and>
      </or>
    </define-gate>
    <define-gate name="train-a">
      <or> <basic-event name="pump-a"/> <basic-event name="grid"/> </or>
    </define-gate>
    <define-gate name="train-b">
      <or>
        <basic-event name="pump-b"/>
        <and> <basic-event name="grid"/> <basic-event name="diesel"/> </and>
      </or>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="pumps" model="beta-factor">
    <members> <basic-event name="pump-a"/> <basic-event name="pump-b"/> </members>
    <distribution>
      <exponential> <parameter name="pump-rate"/> <system-mission-time/> </exponential>
    </distribution>
    <factor level="2"> <float value="0.05"/> </factor>
  </define-CCF-group>
  <model-data>
    <define-parameter name="pump-rate" unit="hours-1"> <float value="3e-6"/> </define-parameter>
    <define-basic-event name="tank"> <float value="1e-4"/> </define-basic-event>
    <define-basic-event name="grid">
      <label>Grid is down; mended in 8 h on average</label>
      <GLM> <float value="0"/> <float value="2e-4"/> <float value="0.125"/> <system-mission-time/> </GLM>
    </define-basic-event>
    <define-basic-event name="diesel">
      <label>Diesel fails unseen; tested monthly</label>
      <periodic-test> <float value="5e-5"/> <float value="720"/> <float value="360"/> <system-mission-time/> </periodic-test>
    </define-basic-event>
  </model-data>
</opsa-mef>
