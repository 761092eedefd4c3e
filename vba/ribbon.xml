<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="qtsxlTab" label="qtsxl">
        <group id="qtsxlGroup" label="Queueing">
          <button id="qtsxlModels" label="Models" size="large" imageMso="FileOpen" onAction="QtsRibbon.QtsOnButton"
                  supertip="Open the index of ready-made workbooks, one for each model."/>
          <button id="qtsxlSolve" label="Solve" size="large" imageMso="CalculateNow" onAction="QtsRibbon.QtsOnButton"
                  supertip="Calculate every formula again."/>
          <button id="qtsxlExplain" label="Explain" size="large" imageMso="ErrorChecking" onAction="QtsRibbon.QtsOnButton"
                  supertip="Say why the selected cell shows an error, and how to mend it."/>
          <button id="qtsxlReport" label="Report" size="large" imageMso="FileSaveAs" onAction="QtsRibbon.QtsOnButton"
                  supertip="Turn this template or table of scenarios into a report that needs no add-in."/>
          <button id="qtsxlHelp" label="Help" size="large" imageMso="Help" onAction="QtsRibbon.QtsOnButton"
                  supertip="List the inputs and functions of the selected cell's model, or else all models."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
